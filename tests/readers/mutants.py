"""The mutants of a sample: every mutation on every part of its format."""

import hashlib
import random
from collections import defaultdict
from typing import NamedTuple

from readers.layers import Part
from readers.mutations import MUTATIONS
from readers.mutations.change import Change


class Mutant(NamedTuple):
    part: Part
    kind: str
    change: Change

    def applied_to(self, original):
        return self.part.put(original, self.change.data)


def mutants_of(sample, original):
    """Always in the same order. No two are the same, and none is the original."""
    for part in sample.parts:
        data = part.get(original)
        seen = {hashlib.sha256(data).digest()}
        for mutation in MUTATIONS:
            if mutation.format != part.format:
                continue
            for change in mutation.changes(data):
                digest = hashlib.sha256(change.data).digest()
                if digest not in seen:
                    seen.add(digest)
                    yield Mutant(part, mutation.kind, change)


def seeded(mutants, count, seed):
    """Up to `count` mutants of each kind in each part."""
    groups = defaultdict(list)
    for mutant in mutants:
        groups[mutant.part.name, mutant.kind].append(mutant)
    chooser = random.Random(seed)
    for group in groups.values():
        yield from chooser.sample(group, min(count, len(group)))
