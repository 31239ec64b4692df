"""What a reader gives: entries, and the archive around them."""

import hashlib
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from reprogate.base.text import printable

# Kinds are tar's type flags, since tar has the most of them.
FILE, HARD_LINK, SYMLINK, CHAR_DEVICE, BLOCK_DEVICE, FOLDER, FIFO, CONTIGUOUS = (b"%d" % n for n in range(8))
KIND_NAMES = {
    FILE: "file",
    HARD_LINK: "hard link",
    SYMLINK: "symlink",
    CHAR_DEVICE: "character device",
    BLOCK_DEVICE: "block device",
    FOLDER: "folder",
    FIFO: "named pipe",
    CONTIGUOUS: "contiguous file",
}
EMPTY_SHA256 = hashlib.sha256().digest()

STORED = 0


class Span(NamedTuple):
    """Bytes of an open file. `method` is how a zip packed them."""

    descriptor: int
    offset: int
    length: int
    method: int = STORED


NOWHERE = Span(-1, 0, 0)


class Fact(NamedTuple):
    """Something that the stabilized form leaves out, and that both files must share. The guards find these."""

    what: str
    value: str
    # No real packer writes this, or readers take it in different ways. We then cannot tell where an entry lands.
    is_irregular: bool = False


class Entry(NamedTuple):
    name: bytes
    kind: bytes
    size: int
    sha256: bytes
    content: Span
    link: bytes = b""
    # Sorted. Readers leave them empty.
    facts: tuple[Fact, ...] = ()
    crc: int = 0
    # Where the entry's first header lies. A zip's directory may list entries in another order.
    place: int = 0
    # The rest is not in the stabilized form. The guards judge it, and reports say where it differed.
    mode: int = 0
    time: float = 0
    owner: bytes = b""
    # A digest of a tar entry's extended attributes, or a zip entry's extra fields and comment.
    misc: bytes = b""
    # In a tar: the major and minor numbers, joined.
    device: int = 0
    # In a zip.
    method: int = STORED
    packed_size: int = 0
    flags: int = 0


# These run once or more for every entry. They do what the plain spellings do, at a third to a half of the cost.
entry_name: Callable[[Entry], bytes] = itemgetter(Entry._fields.index("name"))
_SHA256, _CONTENT = map(Entry._fields.index, ("sha256", "content"))


def with_content_of(entry: Entry, sha256: bytes, content: Span) -> Entry:
    return tuple.__new__(Entry, (*entry[:_SHA256], sha256, content, *entry[_CONTENT + 1 :]))


def to_columns(entries: Sequence[Entry]) -> list[tuple[Any, ...]]:
    """For another process. Plain columns pickle several times faster than records."""
    columns = list(zip(*entries, strict=True)) or [()] * len(Entry._fields)
    columns[_CONTENT] = tuple(map(tuple, columns[_CONTENT]))
    return columns


def from_columns(columns: list[Any]) -> list[Entry]:
    columns[_CONTENT] = map(partial(tuple.__new__, Span), columns[_CONTENT])
    return list(map(partial(tuple.__new__, Entry), zip(*columns, strict=True)))


class ZipTraits(NamedTuple):
    """The fields of a zip entry's two headers that the reader does not compare. Most entries have the same."""

    kind: bytes
    method: int
    made_by: int
    host: int
    version: int
    version_host: int
    flags: int
    internal_attributes: int
    attributes: int
    local_version: int
    local_version_host: int
    local_flags: int
    # Whether there is more to it: extra fields, a comment, a descriptor, a second time or a size that needs zip64.
    has_more: bool


class TarTraits(NamedTuple):
    """A usual tar entry's headers, but for its name and its digits. Most entries have the same.

    The name is ASCII with only zeros after it, and the padding after the content is zero.
    """

    # The header of a PAX record that holds a time and nothing else, or empty.
    pax: bytes
    plain: bytes


class Member(NamedTuple):
    """One gzip member, xz or bzip2 stream, or zstd frame, in the compressed file."""

    offset: int
    length: int
    expanded_length: int


class Archive(NamedTuple):
    """`format` is zip, tar, ar, or file: one nameless entry. Entries are in the archive's own order."""

    format: str
    entries: Sequence[Entry]
    # The file, and the same once it is expanded. The guards read the headers again from these.
    file: Span = NOWHERE
    stream: Span = NOWHERE
    # Where the last entry of a tar or an ar ends. Only zeros follow.
    end: int = 0
    compression: str = ""
    members: tuple[Member, ...] = ()
    comment: bytes = b""
    # One for each entry of a zip.
    traits: Sequence[ZipTraits] = ()
    # One for each entry of a tar. None where the guards must read the headers themselves.
    tar_traits: Sequence[TarTraits | None] = ()
    # Readers leave them empty.
    facts: tuple[Fact, ...] = ()
    # What the compression layer said of itself, by stabilizer name. It is erased.
    wrapper: tuple[tuple[str, str], ...] = ()

    @property
    def container(self) -> str:
        plain = "plain file" if self.format == "file" else self.format
        return f"{plain} in {self.compression}" if self.compression else plain


def fingerprint(value: bytes) -> str:
    """Bytes as the value of a fact: short, readable where they can be, and equal only for equal bytes."""
    is_readable = len(value) <= 120 and value.isascii() and value.decode().isprintable()
    if is_readable and b"sha256" not in value and value != b"empty":
        return value.decode() or "empty"
    return f"{printable(value[:40])}... ({len(value):,} bytes, sha256 {hashlib.sha256(value).hexdigest()})"
