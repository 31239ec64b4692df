"""Where an entry's name lands on disk."""

import re
from collections.abc import Iterator
from operator import itemgetter

from reprogate.archive.model import Entry

_UNUSUAL = (b"\\", b":", b";", b"./", b"//", b" /")
_CONTROLS = bytes([*range(32), 127])
_is_unusual = re.compile(rb"[\\:;\0-\x1f\x7f]|[./ ]/|^/|[. ]$").search


def landing(name: bytes) -> bytes:
    """One spelling for all the names that some extractor or file system takes for the same path."""
    if not name.isascii():
        import unicodedata

        text = unicodedata.normalize("NFKD", name.decode(errors="surrogateescape")).upper().casefold()
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) != "Cf")
        name = text.encode(errors="surrogateescape")
    # unzip drops control characters, and a VMS version number at the end. Windows has drives and streams.
    name = re.sub(rb"^[a-z]:|::\$data$|;[0-9]*$", b"", name.lower().translate(None, _CONTROLS))
    parts: list[bytes] = []
    for part in re.split(rb"[/\\]", name):
        if part == b"..":
            del parts[-1:]
        elif part := part.rstrip(b". "):  # Windows ignores these at the end of a name.
            parts.append(part)
    return b"/".join(parts)


def landings(entries: list[Entry]) -> list[bytes]:
    """Most names need nothing but lower case, and a few searches through all of them show that."""
    names = list(map(itemgetter(0), entries))
    joined = b"/".join(name.removesuffix(b"/") for name in names).join((b"/", b"/"))
    unusual = any(mark in joined for mark in _UNUSUAL) or len(joined.translate(None, _CONTROLS)) < len(joined)
    return [
        landing(name) if not name.isascii() or (unusual and _is_unusual(name)) else name.lower().rstrip(b"/")
        for name in names
    ]


def parents(name: bytes) -> Iterator[bytes]:
    while name := name.rpartition(b"/")[0]:
        yield name
