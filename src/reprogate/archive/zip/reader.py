"""The layout of a zip: each header agrees with the others, and each byte belongs to something."""

import stat
from array import array
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from operator import lt

from reprogate.archive import content
from reprogate.archive.content import part, read_part
from reprogate.archive.errors import ArchiveError, ambiguous, damaged, unsupported
from reprogate.archive.limits import Budget
from reprogate.archive.model import (
    FILE,
    FOLDER,
    STORED,
    SYMLINK,
    Archive,
    Entry,
    Span,
    ZipTraits,
    fingerprint,
)
from reprogate.archive.tar.header import BLOCK, could_be_header
from reprogate.archive.zip.end import End, read_end, signing_block
from reprogate.archive.zip.extra import SATURATED, check_unicode_path, fields_of, widened
from reprogate.archive.zip.fillers import is_only_filling
from reprogate.archive.zip.flags import DESCRIPTOR, ENCRYPTED, LZMA_END_MARK, PATCHED, UTF8
from reprogate.archive.zip.records import (
    LOCAL_MAGIC,
    LOCAL_SIZE,
    NEWEST_VERSION,
    Central,
    Index,
    Listed,
    Local,
    read_descriptor,
    read_directory,
    read_local,
)
from reprogate.archive.zip.usual import usual_index

_METHODS = (STORED, content.DEFLATE, content.DEFLATE64, content.BZIP2, content.LZMA)
_OTHER_METHODS = {1: "Shrink", 6: "Implode", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_AES = 99
_new = tuple.__new__
# Longer extra fields and comments are kept as a digest.
_LONGEST_KEPT = 128
# Entries with equal traits, modes or times share one object.
_shared_traits = lru_cache(maxsize=1024)(ZipTraits)
_shared_number = lru_cache(maxsize=1024)(int)


def zip_index(file: Span, budget: Budget) -> Archive:
    """The entries, with no content read yet: `with_content` checks it and gives each its sha256."""
    if could_be_header(read_part(file, 0, min(file.length, BLOCK))):
        raise ambiguous("it is both a tar archive and a zip")
    end = read_end(file)
    budget.count(end.entries)
    entries, ends, traits = _short_cut(file, end, budget) or _index(file, end, budget)
    budget.spend(sum(entry.size for entry in entries))
    _check_layout(file, entries, ends, end.start, budget)
    return Archive("zip", entries, file, file, comment=end.comment, traits=traits)


def _short_cut(file: Span, end: End, budget: Budget) -> Index | None:
    index = usual_index(file, end)
    for entry in index[0] if index else ():
        try:
            budget.check_name(entry.name)
            budget.expect(entry.size)
        except ArchiveError as error:
            raise error.within(entry.name) from None
    return index


def _index(file: Span, end: End, budget: Budget) -> Index:
    entries, ends, traits = [], array("q"), []
    for item in read_directory(file, end):
        try:
            entry, after, its_traits = _entry(file, item, budget)
        except ArchiveError as error:
            raise error.within(item.name) from None
        entries.append(entry)
        ends.append(after)
        traits.append(its_traits)
    return entries, ends, traits


def _entry(file: Span, item: Listed, budget: Budget) -> tuple[Entry, int, ZipTraits]:
    """The entry, checked against its local header and descriptor; the offset after it; and its traits."""
    # Each is looked up once, since this runs for every entry.
    offset, _, packed, size, central, name, extra, comment = item
    flags, method, attributes = central.flags, central.method, central.attributes
    budget.check_name(name)
    budget.expect(size)
    if flags & (ENCRYPTED | PATCHED) or method not in _METHODS:
        raise _unreadable(central)
    if central.version > NEWEST_VERSION or central.disk:
        raise _unreadable(central)
    if 0 in name:
        raise ambiguous("its name holds a NUL byte")

    local, local_name, local_extra = read_local(file, item)
    if local_name != name:
        raise ambiguous(f"its local header gives another name, {fingerprint(local_name)}")
    _check_local(local, local_extra, item)
    misc = extra + comment
    if local_extra or misc:
        fields = fields_of(local_extra) + fields_of(extra)
        budget.count_records(len(fields))
        check_unicode_path(fields, name)
        misc = fingerprint(misc).encode() if len(misc) > _LONGEST_KEPT else misc

    start = offset + LOCAL_SIZE + len(name) + len(local_extra)
    after = start + packed
    if after > file.length:
        raise damaged("its data is cut short")
    if local.flags & DESCRIPTOR:
        after += read_descriptor(file, after, item).length

    mode = _shared_number(attributes >> 16)
    kind = FOLDER if name.endswith(b"/") else SYMLINK if stat.S_IFMT(mode) == stat.S_IFLNK else FILE
    if kind == FOLDER and size:
        raise ambiguous("it is a folder, yet it has content")
    is_unmarked = method == content.LZMA and not flags & LZMA_END_MARK
    unpacking = content.LZMA_UNMARKED if is_unmarked else method
    where = _new(Span, (file.descriptor, file.offset + start, packed, unpacking))
    # In the order of Entry's fields. Naming them would add a third to the cost of an entry.
    compared = name, kind, size, b"", where, b"", (), central.crc, offset
    erased = mode, _shared_number(central.time), b"", misc, 0, method, packed, flags
    entry = _new(Entry, compared + erased)

    is_large = after >= SATURATED or size >= SATURATED
    has_more = bool(misc or local_extra or local.flags & DESCRIPTOR or local.time != central.time or is_large)
    traits = _shared_traits(
        kind,
        method,
        central.made_by,
        central.host,
        central.version,
        central.version_host,
        flags,
        central.internal_attributes,
        attributes,
        local.version,
        local.version_host,
        local.flags,
        has_more,
    )
    return entry, after, traits


def _unreadable(header: Central) -> ArchiveError:
    if header.flags & ENCRYPTED or header.method == _AES:
        return unsupported("an encrypted entry")
    if header.method not in _METHODS:
        return unsupported(f"compression method {header.method} ({_OTHER_METHODS.get(header.method, 'unknown')})")
    if header.version > NEWEST_VERSION:
        return unsupported(f"zip version {header.version / 10}")
    return unsupported("patch data" if header.flags & PATCHED else "a zip split over several files")


def _check_local(local: Local, extra: bytes, item: Listed) -> None:
    central = item.header
    if local.method != central.method or local.flags != central.flags:
        decisive = ENCRYPTED | PATCHED | (0 if item.name.isascii() else UTF8)
        if local.method != central.method or (local.flags ^ central.flags) & decisive:
            raise ambiguous("its local and central headers disagree on method, encryption or name encoding")
    sizes = widened(fields_of(extra), (local.size, local.packed)) if extra else (local.size, local.packed)
    stated, true = (local.crc, *sizes), (central.crc, item.size, item.packed)
    if stated == true:
        return
    # A writer that cannot seek does not know them yet.
    are_left_open = all(ours in (0, SATURATED, theirs) for ours, theirs in zip(stated, true, strict=True))
    if not (local.flags & DESCRIPTOR and are_left_open):
        raise ambiguous("its local and central headers disagree on checksum or size")


def _check_layout(file: Span, entries: list[Entry], ends: Sequence[int], directory: int, budget: Budget) -> None:
    """After any launcher, entries follow each other with nothing but zeros and fillers between them."""
    places = [entry.place for entry in entries]
    is_in_order = all(map(lt, places, islice(places, 1, None)))
    if not is_in_order:
        _refuse_shared_header(entries)
    at = min(places, default=directory)
    if at >= len(LOCAL_MAGIC) and read_part(file, 0, len(LOCAL_MAGIC)) == LOCAL_MAGIC:
        _check_gap(file, 0, at, budget)
    for index in range(len(entries)) if is_in_order else sorted(range(len(entries)), key=places.__getitem__):
        if places[index] != at:
            try:
                _check_gap(file, at, places[index], budget)
            except ArchiveError as error:
                raise error.within(entries[index].name) from None
        at = ends[index]
    block = signing_block(file, at, directory)
    _check_gap(file, at, directory - (block.length if block else 0), budget)


def _refuse_shared_header(entries: list[Entry]) -> None:
    """Ant and Gradle write a duplicate twice, but give both of its listings the same offset."""
    if len({entry.place for entry in entries}) < len(entries):
        first = {entry.place: entry for entry in reversed(entries)}
        raise ArchiveError(
            "the directory lists this entry twice, so that entries overlap. Extractors would disagree on this file.",
            "Pack it without duplicate entries. For a jar, set `duplicatesStrategy = DuplicatesStrategy.EXCLUDE` "
            'in Gradle, or `duplicate="preserve"` in Ant.',
        ).within(next(entry.name for entry in entries if first[entry.place] is not entry))


def _check_gap(file: Span, start: int, end: int, budget: Budget) -> None:
    if end < start:
        raise ambiguous("entries overlap, or run into the directory")
    if not is_only_filling(part(file, start, end - start), budget):
        is_entry = read_part(file, start, min(4, end - start)) == LOCAL_MAGIC
        what = "an entry that the directory does not list" if is_entry else "data that belongs to no entry"
        raise ambiguous(f"at offset {start:,} there is {what}")
