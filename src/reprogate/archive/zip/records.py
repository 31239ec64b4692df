"""The three records that describe a zip entry: its central header, its local header and its data descriptor."""

import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reprogate.archive.content import part, raw_chunks, read_part
from reprogate.archive.cursor import Cursor
from reprogate.archive.errors import ArchiveError, ambiguous, damaged
from reprogate.archive.model import Entry, Span, ZipTraits
from reprogate.archive.zip.end import End
from reprogate.archive.zip.extra import SATURATED, fields_of, widened

_CENTRAL = struct.Struct("<4s4B2H4I5H2I")
_LOCAL = struct.Struct("<4s2B2H4I2H")
CENTRAL_SIZE, LOCAL_SIZE = _CENTRAL.size, _LOCAL.size
# Where `time` lies in each header.
CENTRAL_TIME, LOCAL_TIME = slice(12, 16), slice(10, 14)
LOCAL_MAGIC, CENTRAL_MAGIC, DESCRIPTOR_MAGIC = b"PK\3\4", b"PK\1\2", b"PK\7\10"
NEWEST_VERSION = 63
_LONGEST_DESCRIPTOR = 24


class Central(NamedTuple):
    magic: bytes
    made_by: int
    host: int
    version: int
    version_host: int
    flags: int
    method: int
    time: int
    crc: int
    packed: int
    size: int
    name_length: int
    extra_length: int
    comment_length: int
    disk: int
    internal_attributes: int
    attributes: int
    offset: int


class Local(NamedTuple):
    magic: bytes
    version: int
    version_host: int
    flags: int
    method: int
    time: int
    crc: int
    packed: int
    size: int
    name_length: int
    extra_length: int


class Listed(NamedTuple):
    """An entry as the directory states it. The numbers are the true ones, after zip64 and any launcher."""

    offset: int
    position: int
    packed: int
    size: int
    header: Central
    name: bytes
    extra: bytes
    comment: bytes


class Descriptor(NamedTuple):
    length: int
    has_magic: bool
    is_wide: bool


# The entries, the offset after each, and their traits.
Index = tuple[list[Entry], Sequence[int], list[ZipTraits]]


def central_header(data: bytes) -> Central:
    return tuple.__new__(Central, _CENTRAL.unpack(data))


def read_directory(file: Span, end: End) -> Iterator[Listed]:
    source = Cursor(raw_chunks(part(file, end.start, end.size)))
    for position in range(end.entries):
        if not (fixed := source.upto(CENTRAL_SIZE)):
            raise ambiguous("the zip's directory has fewer entries than its end record states")
        if len(fixed) < CENTRAL_SIZE or not fixed.startswith(CENTRAL_MAGIC):
            raise damaged("the zip's directory is not valid")
        header = central_header(fixed)
        name = source.take(header.name_length)
        extra = source.take(header.extra_length) if header.extra_length else b""
        comment = source.take(header.comment_length) if header.comment_length else b""
        size, packed, offset = header.size, header.packed, header.offset
        if extra:
            try:
                size, packed, offset = widened(fields_of(extra), (size, packed, offset))
            except ArchiveError as error:
                raise error.within(name) from None
        yield tuple.__new__(Listed, (offset + end.shift, position, packed, size, header, name, extra, comment))
    if source.peek(1):
        raise ambiguous("the zip's directory has more in it than its end record states")


def read_local(file: Span, item: Listed) -> tuple[Local, bytes, bytes]:
    """The header, its name and its extra field."""
    data = read_part(file, item.offset, LOCAL_SIZE + len(item.name))
    header = tuple.__new__(Local, _LOCAL.unpack_from(data))
    if header.magic != LOCAL_MAGIC:
        raise damaged("its local header is missing")
    if header.name_length == len(item.name) and not header.extra_length:
        return header, data[LOCAL_SIZE:], b""
    rest = read_part(file, item.offset + LOCAL_SIZE, header.name_length + header.extra_length)
    return header, rest[: header.name_length], rest[header.name_length :]


def read_descriptor(file: Span, at: int, item: Listed) -> Descriptor:
    data = read_part(file, at, min(_LONGEST_DESCRIPTOR, file.length - at))
    values = item.header.crc, item.packed, item.size
    # Wide first, since an empty file's wide descriptor also reads as a narrow one with zeros after it.
    widths = (True,) if max(item.packed, item.size) > SATURATED else (True, False)
    for magic in (DESCRIPTOR_MAGIC, b""):
        for is_wide in widths:
            form = magic + struct.pack("<I2Q" if is_wide else "<3I", *values)
            if data.startswith(form):
                return Descriptor(len(form), bool(magic), is_wide)
    raise ambiguous("its data descriptor and its central header disagree")
