"""Run every guard over a stabilized package. Only what comes out of here can be compared."""

from collections.abc import Iterator
from typing import NamedTuple

from reprogate.archive.content import Scratch
from reprogate.archive.errors import ArchiveError
from reprogate.archive.model import Archive, Entry, Fact
from reprogate.guards import installers
from reprogate.guards.bytecode import bytecode_doubts
from reprogate.guards.contents.checks import content_doubts
from reprogate.guards.deb import deb_doubts
from reprogate.guards.dropped import hidden_by_dropping
from reprogate.guards.facts import WHOLE, Doubt, HeaderFacts
from reprogate.guards.installers import Installer, installers_of, read_by_all
from reprogate.guards.installing import order_constraints
from reprogate.guards.order import Constraint
from reprogate.stabilize.catalog import Selection
from reprogate.stabilize.engine import stabilize
from reprogate.stabilize.interface import Package


class Guarded(NamedTuple):
    """The package and each of its entries hold the facts of their headers."""

    package: Package
    doubts: set[Doubt]
    order: set[Constraint]
    inner: dict[bytes, list["Guarded"]]

    def irregularities(self) -> Iterator[Doubt]:
        """What no real packer writes, here or in a nested archive."""
        archive = self.package.archive
        found = [
            *(Doubt(WHOLE, fact) for fact in archive.facts),
            *(Doubt(entry.name, fact) for entry in archive.entries for fact in entry.facts),
            *sorted(self.doubts),
            *(Doubt(item.name, Fact("order of entries", item.why, item.is_irregular)) for item in sorted(self.order)),
        ]
        yield from (doubt for doubt in found if doubt.fact.is_irregular)
        for inners in self.inner.values():
            for inner in inners:
                yield from inner.irregularities()


def stabilize_and_guard(archive: Archive, name: str, selection: Selection, scratch: Scratch, depth: int = 0) -> Guarded:
    return guard(stabilize(archive, name, selection, scratch, depth), scratch)


def guard(package: Package, scratch: Scratch) -> Guarded:
    inner = {name: _guard_inner(name, packages, scratch) for name, packages in package.inner.items()}
    readers = installers_of(package)
    # A tree has no headers. Its entries keep the facts of the archive that it was made from.
    if package.archive.format != "tree":
        _attach(_header_facts(package, readers, scratch), package)
    doubts = {*content_doubts(package, scratch), *hidden_by_dropping(package), *bytecode_doubts(package)}
    if package.kind in ("deb-control", "deb-data") and package.archive.format == "tar":
        doubts.update(deb_doubts(package))
    return Guarded(package, doubts, order_constraints(package, readers), inner)


def _guard_inner(name: bytes, packages: list[Package], scratch: Scratch) -> list[Guarded]:
    try:
        return [guard(package, scratch) for package in packages]
    except ArchiveError as error:
        raise error.within(name) from None


def _header_facts(package: Package, readers: tuple[Installer, ...], scratch: Scratch) -> HeaderFacts:
    """Each format's guards are loaded when they are needed, since most runs see only one."""
    archive, readable = package.archive, read_by_all(readers)
    match archive.format:
        case "tar":
            from reprogate.guards.tar.walk import tar_facts

            found = tar_facts(archive, readable)
        case "zip":
            from reprogate.guards.zip.walk import zip_facts

            found = zip_facts(archive, readable)
        case "ar":
            from reprogate.guards.ar import ar_facts

            found = ar_facts(archive, is_deb=package.kind == "deb")
        case "file":
            found = HeaderFacts([], {})
        case _:
            raise AssertionError(f"no guards for the format {archive.format}")
    if archive.compression:
        from reprogate.guards.compression import compression_facts

        found.of_archive.extend(compression_facts(archive, readable, scratch.budget.limits))
    if installers.PIP in readers:
        from reprogate.guards.second_reading import zip_reading_facts

        found.of_archive.extend(zip_reading_facts(archive))
    return found


def _attach(facts: HeaderFacts, package: Package) -> None:
    def with_facts(entries: list[Entry]) -> list[Entry]:
        return [e._replace(facts=facts.of_entries[e.place]) if e.place in facts.of_entries else e for e in entries]

    package.archive = package.archive._replace(facts=tuple(sorted(set(facts.of_archive))))
    if facts.of_entries:
        package.archive = package.archive._replace(entries=with_facts(package.archive.entries))
        package.entries = with_facts(package.entries)
