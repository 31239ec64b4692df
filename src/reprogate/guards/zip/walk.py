"""Go through a zip from its first byte to its last, and account for all that is not content."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import repeat

from reprogate.archive.content import holds_only_zeros, part, read_part
from reprogate.archive.model import FOLDER, STORED, SYMLINK, Archive, Entry, Fact, Span
from reprogate.archive.zip.end import SATURATED as ALL_ONES
from reprogate.archive.zip.end import End, read_end, signing_block
from reprogate.archive.zip.extra import SATURATED
from reprogate.archive.zip.fillers import is_only_filling
from reprogate.archive.zip.flags import DESCRIPTOR
from reprogate.archive.zip.records import LOCAL_SIZE, Listed, read_descriptor, read_directory, read_local
from reprogate.guards import installers
from reprogate.guards.facts import HeaderFacts, as_content, bounded, irregular
from reprogate.guards.links import target_facts
from reprogate.guards.other_formats import other_format_facts
from reprogate.guards.permissions import PRIVILEGES
from reprogate.guards.zip import sizes
from reprogate.guards.zip.extra import CENTRAL, LOCAL, extra_facts, owner_facts, unicode_path_facts
from reprogate.guards.zip.fields import field_facts
from reprogate.guards.zip.names import is_plain_name, link_facts, name_facts

_USUAL_COMMENT = rb"[ -~]{0,255}"
# bsdtar fills its last block of 10,240 bytes. libarchive looks for the end record in the last 16 KiB only.
_MOST_ZEROS, _SEARCHED = 10_239, 16_000
# How much of a file libarchive reads at first.
_FIRST_READ = 64 << 10
_LAUNCHERS = (b"#!", b"MZ", b"\x7fELF")
_ZIP64_VERSIONS = (20, 45)


def zip_facts(archive: Archive, readable: frozenset[str], is_signing_block_erased: bool = False) -> HeaderFacts:
    """`readable` are the extensions that its installer reads."""
    file, end = archive.file, read_end(archive.file)
    places = sorted(entry.place for entry in archive.entries)
    last_end = end.start
    of_entries = {}
    # Most zips have no entry that needs a second look at its headers.
    needs_more = [
        traits.has_more or not is_plain_name(entry.name)
        for entry, traits in zip(archive.entries, archive.traits, strict=True)
    ]
    items = read_directory(file, end) if any(needs_more) else repeat(None)
    for entry, traits, needs, item in zip(archive.entries, archive.traits, needs_more, items, strict=False):
        facts = list(field_facts(traits, readable))
        packed = entry.packed_size
        if packed > entry.size and not sizes.is_usual_growth(entry, packed):
            facts.append(irregular("unusual packed size", packed))
        if not entry.name:
            facts.append(irregular("name", "empty, which unzip takes for the name before it"))
        if entry.kind == SYMLINK:
            facts += (*link_facts(entry), *target_facts(entry))
        if needs and item:
            after = _look_again(file, item, entry, readable, facts)
        else:
            after = entry.place + LOCAL_SIZE + len(entry.name) + packed
        if entry.kind == SYMLINK and traits.method != STORED and after > _FIRST_READ:
            # libarchive inflates only as much of the target as it has read, and all that comes before decides that.
            facts.append(irregular("compressed symlink that libarchive may cut short", "beyond the first 64 KiB"))
        following = bisect_right(places, entry.place)
        if following == len(places):
            last_end = after
        elif after != places[following] and installers.GAPS not in readable:
            # A streaming reader takes them for the end of the entries.
            facts.append(irregular("zeros between this entry and the next", places[following] - after))
        if facts:
            of_entries[entry.place] = bounded(sorted(set(facts)))

    before = part(file, 0, places[0] if places else end.start)
    of_archive = [
        *_start_facts(before, end, readable),
        *_facts_before_directory(file, last_end, end, readable),
        *_signing_block_facts(signing_block(file, last_end, end.start), is_signing_block_erased),
        *_end_facts(end, before, readable),
        *other_format_facts(file, before),
    ]
    return HeaderFacts(of_archive, of_entries)


def _look_again(file: Span, item: Listed, entry: Entry, readable: frozenset[str], facts: list[Fact]) -> int:
    """Add the facts of all that its traits leave out. Gives the offset after the entry."""
    central = item.header
    local, _, local_extra = read_local(file, item)
    if local.time != central.time:
        facts.append(irregular("two times in its two headers", f"{central.time:#x} and {local.time:#x}"))
    if not is_plain_name(item.name):
        facts += name_facts(item, local, local_extra)
    if item.comment and not re.fullmatch(_USUAL_COMMENT, item.comment):
        facts.append(irregular("unusual comment of an entry", item.comment))
    if item.extra or local_extra:
        for extra, header in (item.extra, CENTRAL), (local_extra, LOCAL):
            facts += extra_facts(extra, header, readable)
            facts += unicode_path_facts(item.name, extra, header)
            if entry.mode & PRIVILEGES and entry.kind != FOLDER:
                facts += owner_facts(extra, header)
    if item.extra or local_extra or SATURATED in (local.size, local.packed, central.size, central.packed):
        facts += sizes.zip64_facts(item, local, local_extra, readable)

    start = item.offset + LOCAL_SIZE + len(item.name) + len(local_extra)
    after = start + item.packed
    if local.flags & DESCRIPTOR:
        descriptor = read_descriptor(file, after, item)
        facts += sizes.descriptor_facts(descriptor, item, local, local_extra)
        facts += sizes.false_end_facts(file, start, item)
        after += descriptor.length
    return after


def _start_facts(before: Span, end: End, readable: frozenset[str]) -> Iterator[Fact]:
    """Offsets count from the start of the file, or from the end of a launcher that was simply put in front."""
    if not is_only_filling(before):
        yield as_content("launcher before the first entry", before)
        if not read_part(before, 0, min(before.length, 4)).startswith(_LAUNCHERS):
            yield irregular("launcher that is no script or program", "bsdtar may take it for the start of an archive")
        if end.shift not in (0, before.length):
            yield irregular("offsets that count from within the launcher", end.shift)
    elif end.shift or (before.length and installers.GAPS not in readable):
        yield irregular("zeros before the first entry", f"{before.length:,}, of which offsets omit {end.shift:,}")


def _facts_before_directory(file: Span, start: int, end: End, readable: frozenset[str]) -> Iterator[Fact]:
    if block := signing_block(file, start, end.start):
        if installers.GAPS not in readable and not holds_only_zeros(
            part(file, start, end.start - start - block.length)
        ):
            yield irregular("filler before the signing block", end.start - start - block.length)
    elif start != end.start and installers.GAPS not in readable:
        yield irregular("zeros before the directory", end.start - start)


def _signing_block_facts(block: Span | None, is_erased: bool) -> Iterator[Fact]:
    if block and is_erased:
        from reprogate.guards.signatures.checks import signing_block_facts

        yield from signing_block_facts(block)
    elif block:
        yield as_content("APK signing block", block)


def _end_facts(end: End, before: Span, readable: frozenset[str]) -> Iterator[Fact]:
    if end.zeros_after and not _is_usual_padding(end, before, readable):
        yield irregular("zeros after the end of the zip", f"{end.zeros_after:,} (zip64: {bool(end.zip64)})")
    if len(end.comment) > _SEARCHED:
        yield irregular("comment that hides the end records from bsdtar", f"{len(end.comment):,} bytes")
    if zip64 := end.zip64:
        narrow = zip64.narrow
        # Go overlooks the zip64 record if only the directory's size points to it.
        is_overlooked = narrow.size == ALL_ONES.size and narrow.offset != ALL_ONES.offset
        is_split = narrow.disk or narrow.first_disk or zip64.disks != 1 or narrow.entries_here != narrow.entries
        if is_overlooked or is_split or end.shift or zip64.version not in _ZIP64_VERSIONS:
            saturated = [ours == most for ours, most in zip(narrow, ALL_ONES, strict=True)]
            yield irregular("unusual zip64 end record", f"{zip64.version}, {zip64.disks}, {end.shift}, {saturated}")
        is_needless = end.entries < ALL_ONES.entries and end.start + end.size < sizes.NEEDS_ZIP64
        if is_needless and installers.NEEDLESS_ZIP64 not in readable:
            yield irregular("zip extension that its installer lacks", installers.NEEDLESS_ZIP64)


def _is_usual_padding(end: End, before: Span, readable: frozenset[str]) -> bool:
    """Java accepts an end record that is not last only in the plainest layout. Else it looks for an earlier one."""
    is_plain = end.entries and not end.zip64 and not before.length
    is_found = end.zeros_after <= _MOST_ZEROS and end.zeros_after + len(end.comment) <= _SEARCHED
    return bool(installers.PADDING in readable and is_plain and is_found)
