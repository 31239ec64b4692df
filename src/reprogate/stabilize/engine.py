"""Run the chosen stabilizers over an archive, and over the archives inside it."""

import hashlib
import re

from reprogate.archive.content import Scratch, joined, magic_of, raw_chunks, read
from reprogate.archive.errors import ArchiveError, LimitError
from reprogate.archive.formats import promise_of
from reprogate.archive.model import FILE, Archive, Entry
from reprogate.archive.read import read_archive
from reprogate.archive.zip.end import read_end, signing_block
from reprogate.base.digests import sha256_only
from reprogate.stabilize.form import stabilized_chunks
from reprogate.stabilize.interface import STANDARD, Package, Site, Stabilizer, Step, drop
from reprogate.stabilize.selection import Selection


def stabilize(archive: Archive, name: str, selection: Selection, scratch: Scratch, depth: int = 0) -> Package:
    package = Package(name, kind_of(name, archive), archive)
    return _Engine(selection.passes(package.kind), scratch).run(package, depth)


def kind_of(name: str, archive: Archive) -> str:
    """Which stabilizers apply: the name decides where it fits the content, and otherwise the content does."""
    promise = promise_of(name)
    if promise.format == archive.format:
        return promise.kind
    names = {entry.name for entry in archive.entries}
    if archive.format == "zip":
        return "jar" if b"META-INF/MANIFEST.MF" in names else "wheel"
    if archive.container == "tar" and {b"metadata.gz", b"data.tar.gz"} <= names:
        return "gem"
    if archive.format == "tar" and any(name.partition(b"/")[2] == b"Cargo.toml.orig" for name in names):
        return "crate"
    return "deb" if archive.format == "ar" and b"debian-binary" in names else archive.format


def _noted(stabilizer: Stabilizer, package: Package, arranged: list[Entry]) -> list[Entry]:
    """Record what became of each entry, for the report."""
    by_place = {entry.place: entry for entry in arranged}
    for old in package.entries:
        if not (new := by_place.get(old.place)):
            package.steps[stabilizer.name, old.name] = Step(old.sha256, None)
        elif (new.name, new.link) != (old.name, old.link):
            package.steps[stabilizer.name, new.name] = Step(old.name + b"\0" + old.link, new.name + b"\0" + new.link)
    return arranged


def _erase_signing_block(stabilizer: Stabilizer, package: Package) -> None:
    package.is_signing_block_erased = True
    file = package.archive.file
    if block := signing_block(file, 0, read_end(file).start):
        package.steps[stabilizer.name, b""] = Step(sha256_only(raw_chunks(block)).sha256.encode(), None)


def _rename_inner(package: Package) -> None:
    """Nested archives are paired by name, so each takes the new name of its entry. That of a duplicate goes."""
    names = {entry.place: entry.name for entry in package.entries}
    duplicates = {entry.place for entry in package.before_renaming} - names.keys()
    opened = [(name, inner) for name, inners in package.inner.items() for inner in inners]
    package.inner = {}
    for name, inner in sorted(opened, key=lambda item: item[1].place):
        if inner.place not in duplicates:
            package.inner.setdefault(names.get(inner.place, name), []).append(inner)


class _Engine:
    def __init__(self, passes: list[Stabilizer], scratch: Scratch) -> None:
        self._passes, self._scratch, self._limits = passes, scratch, scratch.budget.limits
        # How each content starts, by its digest.
        self._magics: dict[bytes, bytes] = {}

    def run(self, package: Package, depth: int) -> Package:
        for stabilizer in self._passes:
            if stabilizer.kinds and package.kind not in stabilizer.kinds:
                continue
            if stabilizer.applies and not stabilizer.applies(package):
                continue
            if stabilizer.renames:
                package.before_renaming = package.before_renaming if package.renamers else package.entries
                package.renamers.append(stabilizer.name)
            if stabilizer.arranges:
                package.entries = _noted(stabilizer, package, stabilizer.arranges(package))
            elif stabilizer.erases_signing_block:
                _erase_signing_block(stabilizer, package)
            else:
                package.entries = self._apply(stabilizer, package, depth)
        if package.renamers:
            _rename_inner(package)
        return package

    def _apply(self, stabilizer: Stabilizer, package: Package, depth: int) -> list[Entry]:
        matches = re.compile(stabilizer.paths, re.DOTALL).fullmatch
        entries: list[Entry | None] = list(package.entries)
        found = [
            index
            for index, entry in enumerate(package.entries)
            if matches(entry.name) and (entry.kind == FILE or stabilizer.any_type) and entry.size <= stabilizer.largest
        ]
        if stabilizer.first_only:
            found = sorted(found, key=lambda index: package.entries[index].name)[:1]
        for index in found:
            entry = package.entries[index]
            try:
                if stabilizer.unsigns:
                    entries[index] = self._unsigned(stabilizer, Site(entry, package))
                elif stabilizer.opens is None:
                    entries[index] = self._rewritten(stabilizer, Site(entry, package))
                else:
                    entries[index] = self._opened(stabilizer, Site(entry, package), depth + 1)
            except ArchiveError as error:
                raise error.within(entry.name) from None
        return list(filter(None, entries))

    def _rewritten(self, stabilizer: Stabilizer, site: Site) -> Entry | None:
        entry, package = site
        is_read = stabilizer.rewrite is not drop
        if is_read and entry.size * stabilizer.cost > self._limits.max_metadata:
            raise self._limits.exceeded("max_metadata", f"the memory that {stabilizer.name} needs for it")
        data = read(entry) if is_read else b""
        if stabilizer.cost > 1:
            self._scratch.budget.count_bytes(len(data) * stabilizer.cost)
        if stabilizer.parses_lines:
            self._scratch.budget.count_records(data.count(b"\n") + data.count(b"\r"))
        package.rewritten.append((stabilizer, entry))
        new = stabilizer.rewrite(data, site) if stabilizer.rewrite else data
        result = None if new is None else entry if new == data else self._scratch.refill(entry, [new])
        erased = hashlib.sha256(repr(stabilizer.erases(data)).encode()).digest() if stabilizer.erases else None
        package.steps[stabilizer.name, entry.name] = Step(entry.sha256, result.sha256 if result else None, erased)
        return result

    def _unsigned(self, stabilizer: Stabilizer, site: Site) -> Entry:
        entry, package = site
        if entry.sha256 not in self._magics:
            self._magics[entry.sha256] = magic_of(entry)
        if not self._magics[entry.sha256].startswith(stabilizer.magics):
            return entry
        stored = entry._replace(content=self._scratch.stored(entry))
        if not stabilizer.unsigns or (pieces := stabilizer.unsigns(stored.content)) is None:
            return entry
        package.rewritten.append((stabilizer, stored))
        result = self._scratch.refill(entry, joined(pieces))
        self._scratch.budget.spend(max(0, result.size - entry.size))
        package.steps[stabilizer.name, entry.name] = Step(entry.sha256, result.sha256)
        return result

    def _opened(self, stabilizer: Stabilizer, site: Site, depth: int) -> Entry:
        entry, package = site
        if any(inner.place == entry.place for inner in package.inner.get(entry.name, ())):
            return entry
        if depth > self._limits.max_depth:
            raise self._limits.exceeded("max_depth", "the depth of nested archives")
        name = entry.name.decode(errors="replace")
        try:
            archive = read_archive(self._scratch.stored(entry), name, self._scratch)
            inner = self.run(Package(name, stabilizer.opens or kind_of(name, archive), archive), depth)
        except ArchiveError as error:
            if stabilizer.tier == STANDARD or isinstance(error, LimitError):
                raise
            # Test suites ship broken archives. Left as they are, they are compared byte for byte.
            return entry
        inner.place = entry.place
        package.inner.setdefault(entry.name, []).append(inner)
        result = self._scratch.refill(entry, map(bytes, stabilized_chunks(inner)))
        package.steps[stabilizer.name, entry.name] = Step(entry.sha256, result.sha256)
        return result
