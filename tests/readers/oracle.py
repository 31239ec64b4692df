"""The rule: a mutant that passes must be, to every real reader, what the original is."""

from dataclasses import dataclass, field
from typing import NamedTuple

import reprogate
from readers.kept import KEPT
from readers.processes import Failed
from readers.tree import difference

OTHER_TREE, READER_FAILS = "other tree", "reader fails"


class Fault(NamedTuple):
    sample: str
    part: str
    header: str
    field: str
    value: str
    reader: str
    outcome: str
    message: str
    # Why it is kept, if it is.
    reason: str = ""


@dataclass
class Tally:
    """The numbers count mutants, and leave out the faults that are kept."""

    mutants: int = 0
    passing: int = 0
    other_tree: int = 0
    reader_fails: int = 0
    faults: list = field(default_factory=list)
    kept: list = field(default_factory=list)

    def __add__(self, other):
        return Tally(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def product_passes(sample, original, mutant):
    try:
        return reprogate.compare_files(original, mutant, enable=sample.enable).verdict != "different"
    except reprogate.ReprogateError:
        return False


def examine(bench, sample, original, mutants, judge=product_passes, kept=KEPT):
    """The tally of these mutants of a sample's bytes."""
    original_file = bench.put(f"original/{sample.file_name}", original)
    expected = {reader: bench.read(reader, original_file) for reader in sample.readers}
    tally = Tally()
    for mutant in mutants:
        tally.mutants += 1
        change = mutant.change
        place = sample.name, mutant.part.name, change.header, change.field, change.value
        file = bench.put(f"mutant/{sample.file_name}", mutant.applied_to(original))
        try:
            passes = judge(sample, original_file, file)
        except Exception as error:
            error.add_note(f"The judge crashed on {', '.join(place)}")
            raise
        if passes:
            tally += _tally_of_a_pass(list(_faults(bench, file, expected, place)), kept)
    return tally


def _faults(bench, file, expected, place):
    for reader, tree in expected.items():
        try:
            found = bench.read(reader, file)
        except Failed as failure:
            message = " ".join(str(failure).replace(f"{bench.root}/", "").split())
            yield Fault(*place, reader, READER_FAILS, message)
        else:
            if found != tree:
                yield Fault(*place, reader, OTHER_TREE, difference(tree, found))


def _tally_of_a_pass(faults, kept):
    tally = Tally(passing=1)
    for fault in faults:
        if reason := next((entry.reason for entry in kept if entry.covers(fault)), None):
            tally.kept.append(fault._replace(reason=reason))
        else:
            tally.faults.append(fault)
    outcomes = {fault.outcome for fault in tally.faults}
    tally.other_tree = int(OTHER_TREE in outcomes)
    tally.reader_fails = int(READER_FAILS in outcomes)
    return tally
