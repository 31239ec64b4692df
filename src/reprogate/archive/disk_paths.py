"""The path on disk that an entry's name stands for, and the names for which extractors disagree on that."""

import re
from collections.abc import Iterator, Sequence

from reprogate.archive.model import FOLDER, Entry, entry_name

# Names are searched so many at a time, so that one odd name slows down only its neighbours.
_BATCH = 256
_CONTROLS = bytes([*range(32), 127])
_ODD_BYTES = _CONTROLS + b"\\:;"
# A name ends as a folder does, and Windows drops a space there as it drops a dot.
_ALIKE = bytes.maketrans(b"\n ", b"/.")
# unzip drops control characters, and a VMS version number at the end. Windows has drives and streams.
_SUFFIX = rb"(?:::\$data|;[0-9]*)"
_UNSURE = rb"[\\\0-\x1f\x7f]|(?:^|/)[a-z]:|%s(?:/|$)" % _SUFFIX
_is_unusual = re.compile(rb"[\\:;\0-\x1f\x7f]|[./ ]/|^/|[. ]$").search


def disk_path(name: bytes) -> bytes:
    """One spelling for all the names that some extractor or file system takes for the same path."""
    name = re.sub(rb"^[a-z]:|%s$" % _SUFFIX, b"", _folded(name).translate(None, _CONTROLS))
    parts: list[bytes] = []
    for part in re.split(rb"[/\\]", name):
        if part == b"..":
            del parts[-1:]
        elif part := part.rstrip(b". "):  # Windows ignores these at the end of a name.
            parts.append(part)
    return b"/".join(parts)


def _has_sure_parts(name: bytes) -> bool:
    """Whether all readers split it into the same folders, and none drops a part of one or climbs out of it."""
    path = name.removesuffix(b"/")
    folded = _folded(path)
    has_same_parts = folded.count(b"/") == path.count(b"/")
    return has_same_parts and not re.search(_UNSURE, folded) and all(part.rstrip(b". ") for part in folded.split(b"/"))


def _folded(name: bytes) -> bytes:
    if name.isascii():
        return name.lower()
    import unicodedata

    text = unicodedata.normalize("NFKD", name.decode(errors="surrogateescape")).upper().casefold()
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) != "Cf")
    return text.encode(errors="surrogateescape")


def disk_paths(entries: Sequence[Entry]) -> list[bytes]:
    """Most names need nothing but lower case."""
    names = list(map(entry_name, entries))
    # An equal path is not kept beside its name.
    paths = [name if (path := name.lower().rstrip(b"/")) == name else path for name in names]
    if unusual := _unusual_among(names):
        return [disk_path(name) if name in unusual else path for name, path in zip(names, paths, strict=True)]
    return paths


def first_unsure(entries: Sequence[Entry]) -> bytes | None:
    """The first name that is no plain relative path."""
    names = list(map(entry_name, entries))
    # `tar -c .` puts this before every name.
    is_dotted = all(name.startswith(b"./") or name == b"." for name in names)
    if is_dotted and (root := next((e for e in entries if not e.name[2:] and e.kind != FOLDER), None)):
        return root.name
    below = [name[2:] for name in names] if is_dotted else names
    unsure = {name for name in _unusual_among(below) if not _has_sure_parts(name)}
    return next((name for name, rest in zip(names, below, strict=True) if rest in unsure), None) if unsure else None


def _unusual_among(names: list[bytes]) -> set[bytes]:
    batches = (names[start : start + _BATCH] for start in range(0, len(names), _BATCH))
    return set().union(*map(_unusual_in_batch, batches))


def _unusual_in_batch(names: list[bytes]) -> set[bytes]:
    """A few searches through all of them show that most archives have none."""
    lines = b"\n".join([b"", *names, b""]).replace(b"/\n", b"\n")
    has_odd_byte = len(lines) - len(lines.translate(None, _ODD_BYTES)) > len(names) + 1
    outline = lines.translate(_ALIKE)
    if has_odd_byte or b"./" in outline or b"//" in outline:
        return {name for name in names if not name.isascii() or _is_unusual(name)}
    return set() if lines.isascii() else {name for name in names if not name.isascii()}


def parents(name: bytes) -> Iterator[bytes]:
    while name := name.rpartition(b"/")[0]:
        yield name
