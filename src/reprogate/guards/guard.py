"""Run every guard over a stabilized package. Only what comes out of here can be compared."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from reprogate.archive.content import Scratch
from reprogate.archive.errors import ArchiveError
from reprogate.archive.model import Archive, Entry, Fact
from reprogate.guards import installers
from reprogate.guards.bytecode import bytecode_facts
from reprogate.guards.deb import deb_facts
from reprogate.guards.dropped import dropped_in_renaming, hidden_by_dropping
from reprogate.guards.facts import WHOLE, HeaderFacts, NamedFact, digest_of
from reprogate.guards.installers import Installer, installers_of, read_by_all
from reprogate.guards.order.by_reader import order_constraints
from reprogate.guards.order.constraints import Constraint
from reprogate.guards.other_formats import misnamed_facts, zip_reading_facts
from reprogate.guards.shared_files import has_privilege, stray_content
from reprogate.stabilize.engine import stabilize
from reprogate.stabilize.interface import Package
from reprogate.stabilize.selection import Selection


class Guarded(NamedTuple):
    """The package and each of its entries hold the facts of their headers."""

    package: Package
    named_facts: set[NamedFact]
    order: set[Constraint]
    inner: dict[bytes, list["Guarded"]]

    def findings(self) -> Iterator[NamedFact]:
        """All that the guards found, here and in nested archives."""
        archive = self.package.archive
        yield from (NamedFact(WHOLE, fact) for fact in archive.facts)
        yield from sorted(NamedFact(entry.name, fact) for entry in archive.entries for fact in entry.facts)
        yield from sorted(self.named_facts)
        yield from (NamedFact(item.name, item.as_fact()) for item in sorted(self.order))
        for name in sorted(self.inner):
            for inner in self.inner[name]:
                yield from inner.findings()


def stabilize_and_guard(archive: Archive, name: str, selection: Selection, scratch: Scratch, depth: int = 0) -> Guarded:
    return guard(stabilize(archive, name, selection, scratch, depth), scratch)


def guard(stabilized: Package, scratch: Scratch, expected: Iterable[bytes] = ()) -> Guarded:
    """`expected` are the files of a commit. An archive must not escape its installer's guards by leaving some out."""
    package = stabilized.as_named()
    inner = {name: _guard_inner(name, packages, scratch) for name, packages in package.inner.items()}
    readers = installers_of(package, expected)
    # A tree has no headers. Its entries keep the facts of the archive that it was made from.
    has_headers = package.archive.format != "tree"
    of_headers = _header_facts(package, readers, scratch) if has_headers else HeaderFacts([], {})
    if has_headers:
        _attach(of_headers, package)
    if package is not stabilized:
        _attach(of_headers, stabilized)

    found = [*_content_facts(package, scratch), *stray_content(package)]
    if package.kind in ("deb-control", "deb-data") and package.archive.format == "tar":
        found += deb_facts(package)
    order = order_constraints(package, _marked_with_findings(package.entries, found, inner), readers)
    if _has_resolved_hard_links(package):
        # It applies only where each link comes after its file.
        order = {constraint for constraint in order if not constraint.says_link_is_after_target}

    is_uncertain = any(constraint.is_whole for constraint in order)
    if of_headers.has_irregular:
        order.add(_all_but_times(package.archive, "the archive has unusual headers"))
    elif has_headers and is_uncertain and has_privilege(package.archive):
        order.add(_all_but_times(package.archive, "its entries may share a privileged file"))

    named_facts = {NamedFact(entry.name, fact) for entry, fact in found}
    named_facts.update(hidden_by_dropping(package), dropped_in_renaming(stabilized, package))
    named_facts.update(bytecode_facts(package, installers.WHEEL in readers, is_uncertain or of_headers.has_irregular))
    return Guarded(stabilized, named_facts, order, inner)


def _has_resolved_hard_links(package: Package) -> bool:
    if not package.renamers:
        return False
    from reprogate.stabilize.layout import HARD_LINKS

    return HARD_LINKS.name in package.renamers


def _content_facts(package: Package, scratch: Scratch) -> Iterator[tuple[Entry, Fact]]:
    """Of what the stabilizers rewrote. In most tarballs that is nothing, and the checks need not be loaded."""
    if package.rewritten:
        from reprogate.guards.contents.checks import content_facts

        yield from content_facts(package, scratch)


def _all_but_times(archive: Archive, cause: str) -> Constraint:
    from reprogate.guards.all_but_times import digest_without_times

    why = f"{cause}, so nothing but its times may differ"
    return Constraint(WHOLE, why, digest_without_times(archive), is_irregular=True)


def _marked_with_findings(
    entries: Sequence[Entry], of_content: list[tuple[Entry, Fact]], inner: dict[bytes, list[Guarded]]
) -> Sequence[Entry]:
    """Entries that stabilize to the same bytes are still unequal rivals if the guards found other things in them."""
    found: dict[int, list[object]] = {}
    for entry, fact in of_content:
        found.setdefault(entry.place, []).append(fact)
    for opened in chain.from_iterable(inner.values()):
        found.setdefault(opened.package.place, []).extend(opened.findings())
    marks = {place: Fact("findings", digest_of(items)) for place, items in found.items() if items}
    return (
        [e._replace(facts=(*e.facts, marks[e.place])) if e.place in marks else e for e in entries] if marks else entries
    )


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

            found = zip_facts(archive, readable, package.is_signing_block_erased)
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
    found.of_archive.extend(misnamed_facts(archive, package.name))
    if archive.format == "tar":
        has_project = installers.PIP in readers or installers.has_python_project(package)
        found.of_archive.extend(zip_reading_facts(archive.file, has_project))
    return found


def _attach(facts: HeaderFacts, package: Package) -> None:
    def with_facts(entries: Sequence[Entry]) -> list[Entry]:
        return [e._replace(facts=facts.of_entries[e.place]) if e.place in facts.of_entries else e for e in entries]

    package.archive = package.archive._replace(facts=tuple(sorted(set(facts.of_archive))))
    if facts.of_entries:
        package.archive = package.archive._replace(entries=with_facts(package.archive.entries))
        package.entries = with_facts(package.entries)
