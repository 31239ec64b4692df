"""The ways to state an entry's sizes. A streaming reader finds the next entry by them, and never sees the directory."""

from collections.abc import Iterator

from reprogate.archive.content import part, raw_chunks
from reprogate.archive.model import STORED, SYMLINK, Entry, Fact, Span
from reprogate.archive.zip.extra import SATURATED, UNICODE_PATH, ZIP64
from reprogate.archive.zip.records import CENTRAL_MAGIC, DESCRIPTOR_MAGIC, LOCAL_MAGIC, Descriptor, Listed, Local
from reprogate.guards import installers
from reprogate.guards.facts import irregular
from reprogate.guards.zip.extra import value_of

_MAGICS = (DESCRIPTOR_MAGIC, LOCAL_MAGIC, CENTRAL_MAGIC)
_WIDTH = 8
_TIGHT_GROWTH, _GROWTH = 24, 1024
# Python starts to use zip64 at half of what the narrow fields hold.
NEEDS_ZIP64 = 2**31 - 1


def is_usual_growth(entry: Entry, packed: int) -> bool:
    """Compression may make content a little larger. Empty blocks beyond that would let the size spell a signature."""
    # libarchive gives up on a link that is padded, and passes over a folder's data without reading it.
    is_tight = entry.kind == SYMLINK or not entry.size
    return packed - entry.size <= (_TIGHT_GROWTH if is_tight else entry.size // 4 + _GROWTH)


def zip64_facts(item: Listed, local: Local, local_extra: bytes, readable: frozenset[str]) -> Iterator[Fact]:
    """The reader has seen that all the values agree. Here they must stand where every reader looks for them."""
    central = item.header
    field = value_of(ZIP64, item.extra)
    needed = (central.size, central.packed, central.offset).count(SATURATED)
    # Go states all three values when it needs the sizes.
    is_as_go = central.size == central.packed == SATURATED and field is not None and len(field) == 3 * _WIDTH
    if len(field or b"") != needed * _WIDTH and not is_as_go:
        yield irregular("unusual central zip64 field", f"{len(field or b'')} bytes for {needed} values")
    is_needless = needed and max(item.size, item.packed, item.offset) < NEEDS_ZIP64
    if is_needless and installers.NEEDLESS_ZIP64 not in readable:
        yield irregular("zip extension that its installer lacks", installers.NEEDLESS_ZIP64)

    field = value_of(ZIP64, local_extra)
    needed = (local.size, local.packed).count(SATURATED)
    if (needed, len(field or b"")) not in ((0, 0), (0, 2 * _WIDTH), (2, 2 * _WIDTH)) or field == b"":
        yield irregular("unusual local zip64 field", f"{len(field or b'')} bytes for {needed} values")


def descriptor_facts(descriptor: Descriptor, item: Listed, local: Local, local_extra: bytes) -> Iterator[Fact]:
    """Java expects a wide one for large sizes, and libarchive after a local zip64 field."""
    is_large = max(item.size, item.packed) >= SATURATED
    has_zip64 = value_of(ZIP64, local_extra) is not None
    is_usual = descriptor.is_wide if is_large else not descriptor.is_wide and not has_zip64
    if not is_usual or not descriptor.has_magic:
        after = "after a zip64 field" if has_zip64 else "with no zip64 field"
        yield irregular("unusual data descriptor", f"{descriptor.length} bytes {after}")
    if any(value_of(UNICODE_PATH, extra) is not None for extra in (item.extra, local_extra)):
        yield Fact("Unicode path field before a data descriptor", "one, at which unzip fails")
    # A packer may know the size beforehand, and of a stored entry both sizes. It cannot know the packed size alone.
    is_half_stated = local.packed not in (0, SATURATED) and local.size != item.size
    if is_half_stated or local.crc not in (0, item.header.crc):
        yield irregular("unusual values before a data descriptor", f"{local.crc:#x}, {local.size}")


def false_end_facts(file: Span, start: int, item: Listed) -> Iterator[Fact]:
    """Of a stored entry with a descriptor, a streaming reader can only search for the end."""
    if item.header.method != STORED:
        return
    tail = b""
    for chunk in raw_chunks(part(file, start, item.packed)):
        window = tail + chunk
        if any(magic in window for magic in _MAGICS):
            yield irregular("stored entry with a data descriptor", "its content holds zip records")
            return
        tail = chunk[-3:]
