"""A short cut for the usual zip: files and folders whose two headers are the same, with no extra field or descriptor.

It refuses nothing. If one entry is of another kind, the reader takes them all the long way.
"""

import os
import stat
import struct
from array import array
from functools import lru_cache

from reprogate.archive.content import DEFLATE, read_part
from reprogate.archive.model import FILE, FOLDER, STORED, Entry, Span, ZipTraits
from reprogate.archive.zip.end import End
from reprogate.archive.zip.extra import SATURATED
from reprogate.archive.zip.flags import LEVEL, UTF8
from reprogate.archive.zip.records import (
    CENTRAL_MAGIC,
    CENTRAL_SIZE,
    LOCAL_MAGIC,
    LOCAL_SIZE,
    NEWEST_VERSION,
    Index,
    central_header,
)

# A central header: the magic to the method; the time, checksum, sizes and name length; the rest; and the offset.
_parts = struct.Struct("<12s4IH12sI").unpack_from
_VARYING_SIZE = struct.calcsize("<4IH")
# From the version to the length of the extra field, a local header repeats the central one.
_REPEATED_FROM, _REPEATED_TO = 6, 32
_LARGEST_DIRECTORY = 32 << 20
_new = tuple.__new__


def usual_index(file: Span, end: End) -> Index | None:
    descriptor, base, length, _ = file
    # No offset or size may need zip64, since the guards would then have more to look at.
    if end.shift or length >= SATURATED or end.size > _LARGEST_DIRECTORY:
        return None
    directory = read_part(file, end.start, end.size)
    entries: list[Entry] = []
    ends, all_traits = array("q"), []
    # Entries with equal times share one object.
    times: dict[int, int] = {}
    at, last_header = 0, end.size - CENTRAL_SIZE
    while at <= last_header and len(entries) < end.entries:
        front, time, crc, packed, size, name_length, back, offset = _parts(directory, at)
        local = LOCAL_MAGIC + directory[at + _REPEATED_FROM : at + _REPEATED_TO]
        at += CENTRAL_SIZE + name_length
        name = directory[at - name_length : at]
        start = offset + LOCAL_SIZE + name_length
        shape = _shape(front, back, name[-1:] == b"/")
        if not shape or 0 in name or size == SATURATED or start + packed > length:
            return None
        traits, kind, mode, method, flags = shape
        if os.pread(descriptor, start - offset, base + offset) != local + name or (size and kind == FOLDER):
            return None

        where = _new(Span, (descriptor, base + start, packed, method))
        time = times.setdefault(time, time)
        # In the order of Entry's fields. Naming them would add half to the cost of this loop.
        fields = name, kind, size, b"", where, b"", (), crc, offset, mode, time, b"", b"", 0, method, packed, flags
        entries.append(_new(Entry, fields))
        ends.append(start + packed)
        all_traits.append(traits)
    return (entries, ends, all_traits) if (at, len(entries)) == (end.size, end.entries) else None


@lru_cache(maxsize=256)
def _shape(front: bytes, back: bytes, is_folder: bool) -> tuple[ZipTraits, bytes, int, int, int] | None:
    """The traits, kind, mode, method and flags of headers that differ only in their name, numbers and time."""
    header = central_header(front + bytes(_VARYING_SIZE) + back + bytes(4))
    mode = header.attributes >> 16
    if header.magic != CENTRAL_MAGIC or header.extra_length or header.comment_length or header.disk:
        return None
    if header.method not in (STORED, DEFLATE) or header.flags & ~(LEVEL | UTF8) or header.version > NEWEST_VERSION:
        return None
    if stat.S_IFMT(mode) == stat.S_IFLNK:
        return None
    traits = ZipTraits(
        kind=FOLDER if is_folder else FILE,
        method=header.method,
        made_by=header.made_by,
        host=header.host,
        version=header.version,
        version_host=header.version_host,
        flags=header.flags,
        internal_attributes=header.internal_attributes,
        attributes=header.attributes,
        local_version=header.version,
        local_version_host=header.version_host,
        local_flags=header.flags,
        has_more=False,
    )
    return traits, traits.kind, mode, header.method, header.flags
