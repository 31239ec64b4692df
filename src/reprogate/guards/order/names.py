"""Names that extractors split or decode in different ways."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from reprogate.archive.disk_paths import disk_path, first_unsure
from reprogate.archive.model import Entry
from reprogate.archive.zip.flags import UTF8
from reprogate.guards.facts import WHOLE
from reprogate.guards.order.constraints import UNSURE, Constraint, constraints, whole_order
from reprogate.guards.unicode import DOS_TEXT, as_dos_text, is_utf8
from reprogate.stabilize.interface import Package

_NOT_ASCII = bytes(range(128, 256))


def unsure_names(entries: Sequence[Entry], package: Package) -> Iterator[Constraint]:
    if (unsure := first_unsure(entries)) and _may_land_elsewhere(entries, package):
        yield whole_order(unsure, UNSURE, entries)
    if _has_two_decodings(entries, package.archive.format):
        # Whatever becomes of the other bytes, names that differ in their ASCII stay apart.
        yield from constraints(entries, [disk_path(entry.name.translate(None, _NOT_ASCII)) for entry in entries])
        if _may_land_elsewhere(entries, package):
            yield whole_order(WHOLE, "readers decode some of the names in different ways", entries)
    if any(map(_is_dos_text, filter(attrgetter("facts"), entries))):
        by_unzip = [e._replace(name=as_dos_text(e.name)) if _is_dos_text(e) else e for e in entries]
        yield from constraints(entries, [disk_path(entry.name) for entry in by_unzip])
        if unsure := first_unsure(by_unzip):
            yield whole_order(unsure, UNSURE, entries)


def _may_land_elsewhere(entries: Sequence[Entry], package: Package) -> bool:
    """No installer reads a tree, and a commit has an order of its own. Only a link or .. leads its names astray."""
    return package.archive.format != "tree" or any(entry.link or b".." in entry.name for entry in entries)


def _has_two_decodings(entries: Sequence[Entry], format: str) -> bool:
    """Readers replace or drop bytes that are not UTF-8, and two encodings in one zip can spell the same name."""
    foreign = [entry for entry in entries if not entry.name.isascii()]
    has_two_encodings = format == "zip" and len({entry.flags & UTF8 for entry in foreign}) > 1
    return has_two_encodings or not all(is_utf8(entry.name) for entry in foreign)


def _is_dos_text(entry: Entry) -> bool:
    return any(fact.what == DOS_TEXT for fact in entry.facts)
