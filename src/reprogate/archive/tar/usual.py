"""A short cut for runs of the usual entries: files and folders with one plain header, or with Python's two.

It refuses nothing. At anything else it stops, and the reader takes that entry the long way.
"""

import re
from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple
from zlib import adler32

from reprogate.archive.cursor import ZEROS, Cursor
from reprogate.archive.errors import ZIP_END, ArchiveError
from reprogate.archive.model import FILE, FOLDER, STORED, Entry, Span, TarTraits
from reprogate.archive.tar import header
from reprogate.archive.tar.extensions import exact_time_in, seconds
from reprogate.archive.tar.header import BLOCK, CHECKSUM, DIGITS_ALIKE, KIND, MODE_TO_GID, NAME, NUMBERS, SIZE, TIME

_is_number = re.compile(rb" *0+[ \0]+").fullmatch
_AFTER_NUMBERS = slice(NUMBERS.stop, BLOCK)
_SPACES_FOR_CHECKSUM = 8 * ord(" ")
_new = tuple.__new__


class _Shape(NamedTuple):
    """What headers share that differ only in their name and digits."""

    traits: TarTraits
    kind: bytes
    mode: int
    owner: bytes
    device: int


def usual_entries(source: Cursor, home: Span, pax_sizes: dict[bytes, int]) -> tuple[list[Entry], list[TarTraits]]:
    """Those that lie wholly in what `source` has at hand. `home` is where the stream's bytes can be read again.

    `pax_sizes` has the size of each PAX header that the long way has accepted.
    """
    data, at = source.at_hand()
    view, first = memoryview(data), source.offset - at
    descriptor, base = home.descriptor, home.offset + first
    entries, all_traits = [], []
    while True:
        block, content, pax, time = data[at : at + BLOCK], at + BLOCK, b"", None
        if block[KIND] == header.PAX:
            pax, padding = block, content + pax_sizes.get(block, 0)
            time = _exact_time(data[content:padding])
            if time is None or not ZEROS.startswith(data[padding : content + BLOCK]):
                break
            block, content = data[content + BLOCK : content + 2 * BLOCK], content + 2 * BLOCK

        shape = _shape(pax, block[MODE_TO_GID], block[NUMBERS].translate(DIGITS_ALIKE), block[_AFTER_NUMBERS])
        name = block[NAME].rstrip(b"\0")
        if not shape or not name or 0 in name or not name.isascii() or block.find(ZIP_END) >= 0:
            break
        # Adler-32 starts with the sum of the bytes, which does not wrap for 512 ASCII ones.
        checksum = block[CHECKSUM]
        total = (adler32(block, _SPACES_FOR_CHECKSUM) - adler32(checksum, 0)) & 0xFFFF
        if total != int(checksum.rstrip(b" \0"), 8):
            break

        traits, kind, mode, owner, device = shape
        size = int(block[SIZE].rstrip(b" \0"), 8)
        end = content + size + -size % BLOCK
        fits_its_kind = not size if kind == FOLDER else name[-1:] != b"/"
        if not fits_its_kind or end > len(data) or not ZEROS.startswith(data[content + size : end]):
            break

        digest = sha256(view[content : content + size]).digest()
        where = _new(Span, (descriptor, base + content, size, STORED))
        time = header.number(block[TIME]) if time is None else time
        # In the order of Entry's fields. Naming them would add half to the cost of this loop.
        fields = name, kind, size, digest, where, b"", (), 0, first + at, mode, time, owner, b"", device, STORED, 0, 0
        entries.append(_new(Entry, fields))
        all_traits.append(traits)
        at = end
    source.skip(first + at - source.offset)
    return entries, all_traits


@lru_cache(maxsize=256)
def _exact_time(records: bytes) -> float | None:
    """Files of one checkout have few different times."""
    value = exact_time_in(records)
    return seconds(value) if value else None


@lru_cache(maxsize=256)
def _shape(pax: bytes, mode_to_gid: bytes, numbers: bytes, rest: bytes) -> _Shape | None:
    """None for a header of another kind, or with a link, a prefix, a sparse map or a number that is not plain."""
    block = b"name".ljust(NAME.stop, b"\0") + mode_to_gid + numbers + rest
    if len(block) != BLOCK or block[KIND] not in (FILE, FOLDER) or not block.isascii():
        return None
    may_be_sparse = block[header.MAGIC] == header.GNU and any(block[header.SPARSE_FIELDS])
    if block[header.LINK.start] or block[header.PREFIX.start] or may_be_sparse:
        return None
    if not all(_is_number(block[field]) for field in (SIZE, TIME, CHECKSUM)):
        return None
    try:
        return _Shape(TarTraits(pax, block), block[KIND], *header.repeated(mode_to_gid, block[header.USER_TO_DEVICE]))
    except ArchiveError:
        return None
