"""The end records of a zip, which say where its directory is."""

import struct
from typing import NamedTuple

from reprogate.archive.content import part, read_part
from reprogate.archive.cursor import CHUNK, is_zero
from reprogate.archive.errors import ambiguous, damaged, unsupported
from reprogate.archive.model import Span

_END = struct.Struct("<4s4H2IH")
_LOCATOR = struct.Struct("<4sIQI")
_END64 = struct.Struct("<4sQ2H2I4Q")
_APK_MAGIC = b"APK Sig Block 42"
_LONGEST_COMMENT = 0xFFFF
# Python, unzip and Go each search a little further back than a comment can reach.
FARTHEST_SEARCH = 67_000


class Counts(NamedTuple):
    """What both end records state."""

    disk: int
    first_disk: int
    entries_here: int
    entries: int
    size: int
    offset: int


# A value that does not fit the plain end record.
SATURATED = Counts(0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF, 0xFFFFFFFF, 0xFFFFFFFF)


class Zip64(NamedTuple):
    made_by: int
    version: int
    disks: int
    # What the plain end record states beside it.
    narrow: Counts


class End(NamedTuple):
    entries: int
    # Of the directory.
    start: int
    size: int
    # What to add to a stated offset. A launcher that was simply put in front shifts them all.
    shift: int
    comment: bytes
    zeros_after: int
    zip64: Zip64 | None


def find_end(file: Span, searched: int = _END.size + _LONGEST_COMMENT) -> int | None:
    """The offset of the last end record, which is the one that extractors use."""
    top = file.length
    while top:
        block = read_part(file, max(0, top - CHUNK), min(top, CHUNK))
        if not is_zero(block):
            top -= len(block) - len(block.rstrip(b"\0"))
            break
        top -= len(block)
    bottom = max(0, top - searched)
    found = read_part(file, bottom, top - bottom).rfind(b"PK\5\6")
    return bottom + found if found >= 0 else None


def apparent_directory(file: Span) -> Span | None:
    """The directory and end record that a lenient reader would find in a file that is not meant to be a zip."""
    at = find_end(file, FARTHEST_SEARCH)
    if at is None or at + _END.size > file.length:
        return None
    counts, _ = _plain_record(file, at)
    for length, magic in ((counts.size, b"PK\1\2"), (_LOCATOR.size + _END64.size, b"PK\6\6")):
        if length <= at and read_part(file, at - length, 4) == magic:
            return part(file, at - length, length + _END.size)
    return None


def read_end(file: Span) -> End:
    at = find_end(file)
    if at is None or at + _END.size > file.length:
        raise damaged("the zip's end record is missing")
    counts, comment_size = _plain_record(file, at)
    rest = file.length - at - _END.size
    after = read_part(file, at + _END.size, min(rest, _LONGEST_COMMENT))
    if comment_size > len(after):
        raise damaged("the zip's comment is cut short")
    if not is_zero(after[comment_size:]):
        raise ambiguous("there are bytes after the end of the zip")

    zip64 = stated_zip64 = None
    if at >= _LOCATOR.size and read_part(file, at - _LOCATOR.size, 4) == b"PK\6\7":
        _, disk, stated_zip64, disks = _LOCATOR.unpack(read_part(file, at - _LOCATOR.size, _LOCATOR.size))
        if disk or disks > 1:
            raise unsupported("a zip split over several files")
        at -= _LOCATOR.size + _END64.size
        counts, zip64 = _wide_record(file, at, counts, disks)

    if counts.disk or counts.first_disk:
        raise unsupported("a zip split over several files")
    if counts.entries_here != counts.entries:
        raise ambiguous("the zip's end record states two entry counts")
    start = at - counts.size
    shift = start - counts.offset
    if shift < 0:
        raise damaged("the zip's directory is not where its end record says")
    if stated_zip64 not in (None, at, at - shift):
        raise ambiguous("the zip64 locator does not point at the zip64 end record")
    if shift:
        # Go and unzip first look where the offsets point, and allow for a launcher only if nothing is there.
        _refuse_decoy(file, counts.offset, b"PK\1\2")
        if stated_zip64 is not None and stated_zip64 != at:
            _refuse_decoy(file, stated_zip64, b"PK\6\6")
    return End(counts.entries, start, counts.size, shift, after[:comment_size], rest - comment_size, zip64)


def _plain_record(file: Span, at: int) -> tuple[Counts, int]:
    """With the length of the comment."""
    _, *counts, comment_size = _END.unpack(read_part(file, at, _END.size))
    return Counts(*counts), comment_size


def _wide_record(file: Span, at: int, narrow: Counts, disks: int) -> tuple[Counts, Zip64]:
    magic, length, made_by, version, *wide = _END64.unpack(read_part(file, at, _END64.size))
    if magic != b"PK\6\6" or length != _END64.size - 12:
        raise ambiguous("the zip64 end record is missing or has extra data")
    if any(small not in (large, most) for small, large, most in zip(narrow, wide, SATURATED, strict=True)):
        raise ambiguous("the zip's end record and its zip64 end record disagree")
    return Counts(*wide), Zip64(made_by, version, disks, narrow)


def _refuse_decoy(file: Span, at: int, magic: bytes) -> None:
    if read_part(file, at, len(magic)) == magic:
        raise ambiguous(f"at offset {at:,} there is a second directory, which some extractors would use")


def signing_block(file: Span, start: int, end: int) -> Span | None:
    """An APK's, between the last entry and the directory."""
    if end - start < 32 or not (tail := read_part(file, end - 24, 24)).endswith(_APK_MAGIC):
        return None
    # The length, without these eight bytes, stands at both ends.
    stated = tail[:8]
    length = int.from_bytes(stated, "little") + 8
    if length <= end - start and read_part(file, end - length, 8) == stated:
        return part(file, end - length, length)
    return None
