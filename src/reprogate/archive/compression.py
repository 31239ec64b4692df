"""Whole-file compression: gzip, xz, bzip2 and zstd, with any number of members."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from reprogate.archive import codecs
from reprogate.archive.cursor import Cursor, is_zero
from reprogate.archive.errors import ambiguous, damaged, refuse_hidden_zip, unsupported
from reprogate.archive.limits import Budget, Limits
from reprogate.archive.model import Member, fingerprint

_MAGIC = re.compile(
    rb"(?P<gzip>\x1f\x8b\x08)|(?P<xz>\xfd7zXZ\0)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))"
    rb"|(?P<zstd>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
)
_DECOMPRESSORS = {"xz": codecs.xz, "bzip2": codecs.bzip2, "zstd": codecs.zstd}
_GZIP_HEADER = struct.Struct("<3sBIBB")
HEADER_CRC, EXTRA, NAME, COMMENT, _RESERVED = 2, 4, 8, 16, 0xE0


class GzipHeader(NamedTuple):
    flags: int
    time: int
    level: int
    system: int
    extra: bytes
    name: bytes
    comment: bytes


def compression_of(head: bytes) -> str:
    match = _MAGIC.match(head)
    return (match and match.lastgroup) or ""


def is_skippable_frame(head: bytes) -> bool:
    """zstd ignores these, and other tools keep data in them."""
    return head[1:4] == b"\x2a\x4d\x18"


def read_gzip_header(source: Cursor, limits: Limits) -> GzipHeader:
    fixed = source.take(_GZIP_HEADER.size)
    _, flags, time, level, system = _GZIP_HEADER.unpack(fixed)
    if flags & _RESERVED:
        raise unsupported("an encrypted gzip stream, or one with reserved flags,")
    extra_length = source.take(2) if flags & EXTRA else b""
    extra = source.take(int.from_bytes(extra_length, "little"))
    name = _gzip_string(source, limits) if flags & NAME else b""
    comment = _gzip_string(source, limits) if flags & COMMENT else b""
    whole = fixed + extra_length + extra + name + comment
    refuse_hidden_zip(whole, "the gzip header")
    if flags & HEADER_CRC and source.take(2) != struct.pack("<I", codecs.crc32(whole, 0))[:2]:
        raise damaged("the gzip header's checksum is wrong")
    return GzipHeader(flags, time, level, system, extra, name[:-1], comment[:-1])


def _gzip_string(source: Cursor, limits: Limits) -> bytes:
    """With its NUL."""
    for size in (256, limits.max_header):
        data = source.peek(min(size, limits.max_header))
        if (end := data.find(b"\0")) >= 0:
            return source.take(end + 1)
    if len(data) < limits.max_header:
        raise damaged("the gzip header is cut short")
    raise limits.exceeded("max_header", "the length of a gzip header")


class Expansion:
    """The expanded bytes of a compressed file. Its other attributes are whole once `chunks` has ended."""

    def __init__(self, compression: str, source: Cursor, budget: Budget) -> None:
        self._compression, self._source, self._budget = compression, source, budget
        self._header_bytes = 0
        self.members: list[Member] = []
        # What the layer said of itself, by the name of the stabilizer that erases it.
        self.erased: dict[str, str] = {}

    def chunks(self) -> Iterator[bytes]:
        while True:
            start, expanded = self._source.offset, 0
            for chunk in self._member():
                self._budget.spend(len(chunk))
                expanded += len(chunk)
                yield chunk
            self.members.append(Member(start, self._source.offset - start, expanded))
            if not self._another_member():
                break
            self._budget.count(1)
        self.erased["gzip-compression"] = f"{self._source.offset - self._header_bytes:,} bytes"

    def _member(self) -> Iterator[bytes]:
        if self._compression == "gzip":
            return self._gzip_member()
        if is_skippable_frame(self._source.peek(4)):
            length = int.from_bytes(self._source.take(8)[4:], "little")
            for _ in self._source.pieces(length):
                pass
            return iter(())
        return codecs.one_stream(_DECOMPRESSORS[self._compression](), self._source)

    def _another_member(self) -> bool:
        source, is_padded = self._source, False
        while source.peek(1) == b"\0":
            data = source.some(4096)
            source.back(0 if is_zero(data) else len(data.lstrip(b"\0")))
            is_padded = True
        if not (head := source.peek(10)):
            return False
        # At zeros between members some tools stop and others go on, even in xz, which defines them.
        if compression_of(head) != self._compression or is_padded:
            raise ambiguous(f"there are bytes after the end of the {self._compression} stream")
        return True

    def _gzip_member(self) -> Iterator[bytes]:
        start = self._source.offset
        header = read_gzip_header(self._source, self._budget.limits)
        self._header_bytes += self._source.offset - start
        if not self.members:
            self.erased["gzip-name"] = fingerprint(header.name)
            self.erased["gzip-time"] = str(header.time)
            self.erased["gzip-misc"] = fingerprint(bytes([header.system]) + header.extra + header.comment)
        crc = size = 0
        for chunk in codecs.one_stream(codecs.deflate(), self._source):
            crc, size = codecs.crc32(chunk, crc), size + len(chunk)
            yield chunk
        if self._source.take(8) != struct.pack("<2I", crc, size & 0xFFFFFFFF):
            raise damaged("the gzip checksum is wrong")
