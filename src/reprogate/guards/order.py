"""The order of entries, where it decides what lands on disk."""

import posixpath
import re
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from reprogate.archive.landing import landing
from reprogate.archive.model import FOLDER, HARD_LINK, SYMLINK, Entry, Fact
from reprogate.guards.facts import digest_of

substance = itemgetter(*map(Entry._fields.index, ("kind", "size", "sha256", "link", "facts")))
# Beyond these the whole order counts, since following links would cost more than it is worth.
_MOST_HOPS, _LONGEST_FOLLOWED = 8, 128


class Constraint(NamedTuple):
    """Two archives must have the same set of these."""

    name: bytes
    why: str
    # A digest of what must come before what.
    arrangement: str
    is_irregular: bool = False

    def as_fact(self) -> Fact:
        return Fact(f"order of entries, where {self.why}", self.arrangement, self.is_irregular)


def whole_order(name: bytes, why: str, entries: list[Entry]) -> Constraint:
    return Constraint(name, why, digest_of([(entry.name, substance(entry)) for entry in entries]))


def constraints(entries: list[Entry], paths: list[bytes]) -> list[Constraint]:
    """For entries that an installer writes in this order, each to its path."""
    # Readers resolve such a part, or delete it, or follow a symlink before it.
    if climbing := next((e for e in entries if b".." in e.name and b".." in re.split(rb"[/\\]", e.name)), None):
        return [whole_order(climbing.name, "its name has .., on which extractors differ", entries)]
    # Sorted like this, a path is followed at once by its rivals and then by what lies below it.
    keys = [path.replace(b"/", b"\0") + b"\0" for path in paths]
    crowded = {a for a, b in pairwise(sorted(keys)) if b.startswith(a)}
    is_blocked = bool(crowded) and any(
        e.kind != FOLDER and key in crowded for e, key in zip(entries, keys, strict=True)
    )
    if not is_blocked and not any(entry.link or entry.facts for entry in entries):
        return []
    try:
        return list(_Layout(entries, paths, is_blocked).constraints())
    except _Tangled as tangle:
        return [whole_order(tangle.entry.name, tangle.why, entries)]


class _Tangled(Exception):
    """We cannot tell where something lands, so the whole order counts."""

    def __init__(self, entry: Entry, why: str) -> None:
        self.entry, self.why = entry, why


class _Layout:
    def __init__(self, entries: list[Entry], paths: list[bytes], is_blocked: bool) -> None:
        """`is_blocked` is whether a file or link stands where another entry, or a folder of one, would be."""
        self._entries, self._paths, self._is_blocked = entries, paths, is_blocked
        self._first: dict[bytes, int] = {}
        for index, path in enumerate(paths):
            if entries[index].kind != FOLDER:
                self._first.setdefault(path, index)

    def constraints(self) -> Iterator[Constraint]:
        rivals: dict[bytes, list[Entry]] = {}
        for index, (entry, path) in enumerate(zip(self._entries, self._paths, strict=True)):
            if entry.facts and any(fact.is_irregular for fact in entry.facts):
                raise _Tangled(entry, "its headers are unusual, so extractors may differ on what follows")
            if self._is_blocked:
                path, passed = self._resolved(entry, path)
                if passed:
                    arrangement = [(self._paths[other], other < index) for other in passed]
                    why = "its path leads through another entry, a symlink or a file"
                    yield Constraint(entry.name, why, digest_of(arrangement, substance(entry)))
            rivals.setdefault(path, []).append(entry)
        contested = {path for path, group in rivals.items() if len(group) > 1 and len(set(map(substance, group))) > 1}
        for group in (rivals[path] for path in sorted(contested)):
            if link := next((entry for entry in group if entry.kind in (SYMLINK, HARD_LINK)), None):
                raise _Tangled(link, "another entry lands on this link, and may be written through it")
            why = "several entries land on this path, and the last one wins"
            yield whole_order(min(entry.name for entry in group), why, group)
        yield from self._hard_links(rivals)

    def _hard_links(self, rivals: dict[bytes, list[Entry]]) -> Iterator[Constraint]:
        for index, entry in enumerate(self._entries):
            if entry.kind != HARD_LINK:
                continue
            path = landing(entry.link)
            target = self._first.get(path)
            if target is None or len(rivals.get(path, ())) != 1 or self._entries[target].kind == SYMLINK:
                raise _Tangled(entry, "it is a hard link whose target is not one plain entry")
            yield Constraint(entry.name, "a hard link works only after its target", str(target < index))

    def _resolved(self, entry: Entry, path: bytes) -> tuple[bytes, list[int]]:
        """Where the path leads once every symlink exists, and the entries that it passes through."""
        passed: list[int] = []
        end = -1
        while (end := path.find(b"/", end + 1)) >= 0:
            if (index := self._first.get(path[:end])) is None:
                continue
            passed.append(index)
            link = self._entries[index]
            if link.kind == SYMLINK:
                target = posixpath.join(posixpath.dirname(path[:end]), link.link)
                is_hard_to_follow = re.search(rb"\\|^/|(^|/)\.\.(/|$)", link.link) or b"\\" in link.name
                if is_hard_to_follow or len(passed) > _MOST_HOPS or len(link.link) > _LONGEST_FOLLOWED:
                    raise _Tangled(link, "other entries are written through this symlink")
                path, end = landing(target + path[end:]), -1
        return path, passed
