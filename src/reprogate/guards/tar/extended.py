"""An entry that has extended headers: how they may be combined, and what they may leave in the plain header."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from reprogate.archive.content import read_part
from reprogate.archive.model import HARD_LINK, SYMLINK, Entry, Fact, Span
from reprogate.archive.tar import header
from reprogate.archive.tar.extensions import SPARSE_PREFIX, Record, exact_time_in, parse_records
from reprogate.archive.tar.header import BLOCK, GNU, LONG_LINK, LONG_NAME, PAX, POSIX, number
from reprogate.guards import installers
from reprogate.guards.facts import irregular
from reprogate.guards.tar.fields import Spelling, spelling_of
from reprogate.guards.tar.names import is_usual_header_name, is_usual_stand_in, without_sparse_folder
from reprogate.guards.tar.records import record_facts
from reprogate.guards.unicode import is_composed, is_utf8

_LONG_NAMES = ([LONG_NAME], [LONG_LINK], [LONG_NAME, LONG_LINK], [LONG_LINK, LONG_NAME])
_SPARSE_NAME = SPARSE_PREFIX + b"name"


class Extension(NamedTuple):
    block: bytes
    data: bytes

    @property
    def kind(self) -> bytes:
        return self.block[header.KIND]


def read_headers(stream: Span, at: int) -> tuple[list[Extension], bytes]:
    """An entry's extended headers, and its plain one."""
    block = read_part(stream, at, BLOCK)
    extensions = []
    while block[header.KIND] in header.EXTENSIONS:
        size = number(block[header.SIZE])
        padded = size + -size % BLOCK
        data_and_next = read_part(stream, at + BLOCK, padded + BLOCK)
        extensions.append(Extension(block, data_and_next[:size]))
        block, at = data_and_next[padded:], at + BLOCK + padded
    return extensions, block


def is_pythons_exact_time(extensions: list[Extension], plain: bytes) -> bool:
    """Python gives each entry of an sdist a PAX header that is always the same, but for its length and the time."""
    return (
        len(extensions) == 1
        and plain[header.MAGIC] == POSIX
        and bool(exact_time_in(extensions[0].data))
        and is_pythons_header(extensions[0].block)
    )


@lru_cache(maxsize=64)
def is_pythons_header(block: bytes) -> bool:
    is_usual = spelling_of(block) == Spelling((), frozenset([installers.PAX]))
    return is_usual and block[header.MAGIC] == POSIX and header.name_of(block) == b"././@PaxHeader"


def extension_facts(extensions: list[Extension], plain: bytes, entry: Entry, used: set[str]) -> Iterator[Fact]:
    """What the entry needs of its reader is added to `used`."""
    if not _are_usual_together(extensions, plain):
        kinds = b" ".join(extension.kind + extension.block[header.MAGIC] for extension in extensions)
        yield irregular("unusual mix of extended tar headers", kinds + b" " + plain[header.MAGIC])
    is_sparse = False
    for extension in extensions:
        name = header.name_of(extension.block)
        if not is_usual_header_name(name, extension.kind, entry.name):
            yield irregular("extended tar header that is named like a file", name)
        if extension.kind == PAX:
            records = parse_records(extension.data)
            is_sparse = SPARSE_PREFIX in extension.data and any(r.key.startswith(SPARSE_PREFIX) for r in records)
            yield from record_facts(records, entry)
            if is_sparse:
                used.add(installers.SPARSE)
                yield from _sparse_name_facts(records)
            if not extension.data.isascii() or b"hdrcharset" in extension.data:
                yield from _encoding_facts(records, used)
        elif extension.data.count(0) != 1:
            # dpkg reads on into an earlier name if the NUL is missing.
            yield irregular("unusual end of a GNU long name", f"{extension.data.count(0)} NULs")
        if len(extension.data) > BLOCK and _has_late_utf8(extension.data, entry):
            used.add(installers.LATE_UTF8)
    if is_sparse and installers.MORE_TIMES in used:
        # GNU tar takes the header for one of star's, and does not expand the file.
        yield irregular("unusual sparse file", installers.MORE_TIMES)
    yield from _stand_in_facts(plain, entry, is_sparse)


def _has_late_utf8(data: bytes, entry: Entry) -> bool:
    """npm decodes all but the first block in pieces. If it cuts a character in two, it uses the plain name instead."""
    return any(not name.isascii() and data.rfind(name) + len(name) > BLOCK for name in (entry.name, entry.link))


def _are_usual_together(extensions: list[Extension], plain: bytes) -> bool:
    kinds = [extension.kind for extension in extensions]
    magics = {plain[header.MAGIC], *(extension.block[header.MAGIC] for extension in extensions)}
    if kinds == [PAX]:
        return magics == {POSIX}
    # Java's packers mix GNU's long names with the POSIX magic.
    has_two_long_names = LONG_NAME in kinds and bool(plain[header.PREFIX.start])
    return kinds in _LONG_NAMES and magics <= {GNU, POSIX} and not has_two_long_names


def _sparse_name_facts(records: list[Record]) -> Iterator[Fact]:
    """Python takes the last of the two names, and other readers that of the sparse file."""
    names = [record for record in records if record.key in (b"path", _SPARSE_NAME)]
    if len(names) > 1 and (names[-1].key != _SPARSE_NAME or without_sparse_folder(names[0].value) != names[1].value):
        yield irregular("other name of a sparse file", b", ".join(without_sparse_folder(n.value) for n in names))


def _encoding_facts(records: list[Record], used: set[str]) -> Iterator[Fact]:
    is_binary = Record(b"hdrcharset", b"BINARY") in records
    for key, value in records:
        if key not in (b"path", b"linkpath", _SPARSE_NAME):
            continue
        if not is_utf8(value):
            used.add(installers.BINARY_NAME)
            if not is_binary:
                yield irregular("PAX name that is neither UTF-8 nor marked as binary", value)
        elif not is_binary and not is_composed(value):
            yield Fact(f"{key.decode()} that libarchive composes", "in a PAX header")


def _stand_in_facts(plain: bytes, entry: Entry, is_sparse: bool) -> Iterator[Fact]:
    stand_in = header.name_of(plain)
    if stand_in != entry.name:
        if is_sparse and stand_in.endswith(installers.MARKERS):
            yield irregular("sparse file that an installer may take for a project's manifest", stand_in)
        short = without_sparse_folder(stand_in) if is_sparse else stand_in
        if not is_usual_stand_in(short, entry.name, taken=len(stand_in) - len(short)):
            yield irregular("other name (in the plain tar header)", stand_in)
    if not entry.link:
        return
    if entry.kind not in (SYMLINK, HARD_LINK):
        yield irregular("link target of an entry that is no link", entry.link)
    elif not is_usual_stand_in(link := header.text(plain[header.LINK]), entry.link):
        yield irregular("other name (of the link in the plain tar header)", link)
