"""An honest gzip stream, taken apart and put together again."""

import struct
import zlib
from dataclasses import dataclass, replace

from readers.layouts.fields import in_a_row, size_of

FIXED = in_a_row(magic=2, method=1, flags=1, mtime=4, level=1, system=1)
HAS_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT = 2, 4, 8, 16


@dataclass(frozen=True)
class Member:
    """Each part is held as it is written: `extra` with its length, `name` and `comment` with their NUL."""

    fixed: bytes
    extra: bytes = b""
    name: bytes = b""
    comment: bytes = b""
    has_crc: bool = False
    deflated: bytes = b""
    trailer: bytes = b""

    @property
    def header(self):
        header = self.fixed + self.extra + self.name + self.comment
        return header + struct.pack("<H", zlib.crc32(header) & 0xFFFF) * self.has_crc

    def __bytes__(self):
        return self.header + self.deflated + self.trailer

    @property
    def content(self):
        return zlib.decompress(self.deflated, wbits=-15)

    def having(self, **parts):
        """With other parts, and the flags that announce them."""
        new = replace(self, **parts)
        present = {HAS_CRC: new.has_crc, HAS_EXTRA: new.extra, HAS_NAME: new.name, HAS_COMMENT: new.comment}
        flags = sum(flag for flag, part in present.items() if part)
        return replace(new, fixed=FIXED["flags"].put_number(new.fixed, flags))

    def holding(self, content, level=6):
        trailer = struct.pack("<2I", zlib.crc32(content), len(content))
        return replace(self, deflated=zlib.compress(content, level, wbits=-15), trailer=trailer)


def extra(content):
    return struct.pack("<H", len(content)) + content


def parse(data):
    members = []
    while data:
        members.append(_first_member(data))
        data = data[len(bytes(members[-1])) :]
    return members


def _first_member(data):
    flags = FIXED["flags"].number(data)
    parts = {"fixed": data[: size_of(FIXED)]}
    rest = data[size_of(FIXED) :]
    for part, flag in {"extra": HAS_EXTRA, "name": HAS_NAME, "comment": HAS_COMMENT}.items():
        if flags & flag:
            size = 2 + int.from_bytes(rest[:2], "little") if part == "extra" else rest.index(0) + 1
            parts[part] = rest[:size]
            rest = rest[size:]
    has_crc = bool(flags & HAS_CRC)
    rest = rest[2 * has_crc :]
    inflater = zlib.decompressobj(-15)
    inflater.decompress(rest)
    after = inflater.unused_data
    return Member(**parts, has_crc=has_crc, deflated=rest[: -len(after)], trailer=after[:8])


def swapped(members, index, member):
    return b"".join(map(bytes, [*members[:index], member, *members[index + 1 :]]))
