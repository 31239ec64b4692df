"""An ar archive as entries: static libraries and Debian packages."""

import hashlib
import re
from typing import NamedTuple

from reprogate.archive.content import holds_only_zeros, part, raw_chunks, read_part
from reprogate.archive.cursor import is_zero
from reprogate.archive.errors import ArchiveError, ambiguous, damaged
from reprogate.archive.limits import Budget
from reprogate.archive.model import FILE, Archive, Entry, Span

MAGIC = b"!<arch>\n"
HEADER_SIZE = 60
_HEADER = rb"(?s)(.{16})([0-9 ]{12})([0-9 ]{6})([0-9 ]{6})([0-7 ]{8})([0-9][0-9 ]{9})`\n"
_NAME_TABLE = b"//"


class Header(NamedTuple):
    """Each field without the spaces that fill it up."""

    name: bytes
    time: bytes
    uid: bytes
    gid: bytes
    mode: bytes
    size: bytes


def read_header(file: Span, at: int) -> Header:
    match = re.fullmatch(_HEADER, read_part(file, at, min(HEADER_SIZE, file.length - at)))
    if not match or any(b" " in number.strip() for number in match.groups()[1:]):
        raise damaged(f"the ar header at offset {at:,} is not valid")
    return Header(*(field.rstrip(b" ") for field in match.groups()))


def read_ar(file: Span, budget: Budget) -> Archive:
    """A symbol table holds offsets, so each entry's `link` keeps a long name's reference as it was written."""
    entries, at, table = [], len(MAGIC), b""
    while at < file.length:
        if is_zero(read_part(file, at, 1)) and holds_only_zeros(part(file, at, file.length - at)):
            break
        header = read_header(file, at)
        size = int(header.size)
        end = at + HEADER_SIZE + size
        budget.count(1)
        try:
            budget.expect(size)
            name, link, data = _named(header.name, part(file, at + HEADER_SIZE, size), table, budget)
            if header.name == _NAME_TABLE:
                if size > budget.limits.max_metadata:
                    raise budget.limits.exceeded("max_metadata", "the size of the name table")
                table = read_part(data, 0, size)
            if end % 2 and end < file.length and read_part(file, end, 1) not in b"\n\0":
                raise ambiguous("there is a byte in the padding after its content")
        except ArchiveError as error:
            raise error.within(header.name) from None
        state = hashlib.sha256()
        for chunk in raw_chunks(data):
            state.update(chunk)
        entry = Entry(name, FILE, data.length, state.digest(), data, link, place=at)
        owner = b"%s\0\0%s\0" % (header.uid, header.gid)
        entries.append(entry._replace(mode=int(header.mode or b"0", 8), time=int(header.time or b"0"), owner=owner))
        at = end + end % 2
    return Archive("ar", entries, file, file, end=at)


def _named(field: bytes, data: Span, table: bytes, budget: Budget) -> tuple[bytes, bytes, Span]:
    """The name, its reference where it is not in the header, and the content."""
    if re.fullmatch(rb"#1/[0-9]+", field):  # BSD: the name comes first in the data.
        length = int(field[3:])
        if length > budget.limits.max_name:
            raise budget.limits.exceeded("max_name", f"a name of {length:,} bytes")
        name = read_part(data, 0, length).rstrip(b"\0")
        budget.check_name(name)
        return name, field, part(data, length, data.length - length)
    if re.fullmatch(rb"/[0-9]+", field):  # GNU: the name is in the table.
        start = int(field[1:])
        name = re.split(rb"/?\n|\0", table[start : start + budget.limits.max_name + 2], maxsplit=1)[0]
        if not name:
            raise damaged("its name is not in the name table")
        budget.check_name(name)
        return name, field, data
    name = field.removesuffix(b"/")
    if b"/" in name or not name or name.endswith(b" "):
        return field, field, data
    return name, b"", data
