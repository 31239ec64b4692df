"""A tar stream as entries. Whatever could make two readers look for the next header in different places is refused."""

from functools import lru_cache
from hashlib import sha256

from reprogate.archive.content import Scratch
from reprogate.archive.cursor import CHUNK, ZEROS, Cursor, is_zero
from reprogate.archive.errors import ArchiveError, ambiguous, damaged, refuse_hidden_zip, unsupported
from reprogate.archive.model import (
    CONTIGUOUS,
    FILE,
    FOLDER,
    KIND_NAMES,
    Archive,
    Entry,
    Span,
    TarTraits,
    fingerprint,
)
from reprogate.archive.tar import header, sparse
from reprogate.archive.tar.extensions import (
    OWNER_KEYS,
    SPARSE_PREFIX,
    Record,
    as_xattr,
    check_global,
    checked_values,
    exact_time_in,
    long_value,
    parse_records,
    seconds,
)
from reprogate.archive.tar.header import BLOCK, LARGEST_OCTAL, number, text
from reprogate.archive.tar.sparse import Sparse
from reprogate.archive.tar.usual import usual_entries

_OTHER_KINDS = {b"D": "incremental folder", b"M": "multi-volume", b"V": "volume label", b"X": "Solaris extension"}
_END = bytes(BLOCK)
_MOST_REMEMBERED = 64


def read_tar(source: Cursor, home: Span, scratch: Scratch) -> Archive:
    """`home` is where the stream's bytes can be read again, once it has ended."""
    return _Reader(source, home, scratch).archive()


class _Fields:
    """An entry's fields, while extensions may still change them."""

    sparse: Sparse | None = None
    xattrs = b""

    def __init__(self, block: bytes, name: bytes) -> None:
        self.name = name
        self.kind = block[header.KIND]
        self.size = number(block[header.SIZE])
        self.time: float = number(block[header.TIME])
        self.link = text(block[header.LINK]) if block[header.LINK.start] else b""
        self.mode, self.owner, self.device = header.repeated(block[header.MODE_TO_GID], block[header.USER_TO_DEVICE])


@lru_cache(maxsize=64)
def _extension_fields(block: bytes) -> _Fields:
    """Most extended headers of an archive are the same. The result is shared: do not change it."""
    return _Fields(block, header.name_of(block))


class _Reader:
    def __init__(self, source: Cursor, home: Span, scratch: Scratch) -> None:
        self._source, self._home, self._scratch, self._budget = source, home, scratch, scratch.budget
        self._entries: list[Entry] = []
        self._traits: list[TarTraits | None] = []
        self._sparse: dict[int, Sparse] = {}
        self._pax_sizes: dict[bytes, int] = {}

    def archive(self) -> Archive:
        source, place = self._source, 0
        # The data of the extended headers before an entry, by their kind.
        pending: dict[bytes, bytes] = {}
        while len(block := source.upto(BLOCK)) == BLOCK and block != _END:
            if not header.checksum_holds(block):
                raise self._bad_checksum(block)
            refuse_hidden_zip(block, "a tar header")
            if block[header.KIND] in header.EXTENSIONS:
                self._extension(block, pending)
            else:
                self._budget.count(1)
                self._entries.append(self._entry(block, pending, place))
                self._traits.append(None)
                pending = {}
            if not pending:
                self._usual_entries()
                place = source.offset
        if not is_zero(block) or not all(map(is_zero, source.rest())):
            raise ambiguous("there are bytes after the end of the tar archive")
        if pending:
            raise damaged("the tar archive ends after an extended header")
        self._expand_sparse_files()
        return Archive("tar", self._entries, end=place, tar_traits=self._traits)

    def _usual_entries(self) -> None:
        # Their names are no longer than the field.
        if self._budget.limits.max_name >= header.NAME.stop:
            entries, traits = usual_entries(self._source, self._home, self._pax_sizes)
            self._budget.count(len(entries))
            self._entries += entries
            self._traits += traits

    def _bad_checksum(self, block: bytes) -> ArchiveError:
        after = f" after {fingerprint(self._entries[-1].name)}" if self._entries else ""
        if header.is_header(block):
            return ambiguous(f"the checksum of the tar header{after} is signed or unterminated")
        return damaged(f"the checksum of the tar header{after} is wrong")

    def _extension(self, block: bytes, pending: dict[bytes, bytes]) -> None:
        fields = _extension_fields(block)
        if fields.kind == header.GLOBAL and self._source.offset != BLOCK:
            raise ambiguous("a global PAX header stands after the start of the archive")
        if not 0 <= fields.size <= self._budget.limits.max_header:
            raise self._budget.limits.exceeded("max_header", f"an extended tar header of {fields.size:,} bytes")
        data = self._source.take(fields.size)
        if not ZEROS.startswith(self._source.take(-fields.size % BLOCK)):
            raise ambiguous("there are bytes in the padding of an extended tar header")
        if fields.kind in pending:
            raise ambiguous("one tar entry has two extended headers of a kind")
        if fields.kind == header.GLOBAL:
            check_global(checked_values(data, self._records(data)))
        else:
            pending[fields.kind] = data
        if fields.size < BLOCK and len(self._pax_sizes) < _MOST_REMEMBERED:
            self._pax_sizes[block] = fields.size

    def _records(self, data: bytes) -> list[Record]:
        records = parse_records(data)
        self._budget.count_records(len(records))
        return records

    def _entry(self, block: bytes, pending: dict[bytes, bytes], place: int) -> Entry:
        name = header.name_of(block)
        try:
            fields = _Fields(block, name)
            if pending:
                self._extend(fields, pending)
            name = fields.name
            self._budget.check_name(name)
            if fields.kind == header.GNU_SPARSE or block[header.MAGIC] == header.GNU:
                self._gnu_sparse(fields, block)
            if fields.kind != FILE or name.endswith(b"/"):
                fields.kind = _checked_kind(fields, block)
            if fields.sparse:
                self._budget.spend(fields.sparse.size)
                self._budget.count_records(len(fields.sparse.regions))
                self._sparse[len(self._entries)] = fields.sparse
            data = Span(self._home.descriptor, self._home.offset + self._source.offset, fields.size)
            digest = self._content(fields.size)
        except ArchiveError as error:
            raise error.within(name) from None
        return Entry(
            name=name,
            kind=fields.kind,
            size=fields.size,
            sha256=digest,
            content=data,
            link=fields.link,
            place=place,
            mode=fields.mode,
            time=fields.time,
            owner=fields.owner,
            misc=fields.xattrs,
            device=fields.device,
        )

    def _extend(self, fields: _Fields, pending: dict[bytes, bytes]) -> None:
        data = pending.get(header.PAX, b"")
        if len(pending) == 1 and (time := exact_time_in(data)):
            fields.time = seconds(time)
            return
        records = self._records(data)
        values = checked_values(data, records)
        fields.name = long_value(fields.name, values.get(b"path"), pending.get(header.LONG_NAME))
        fields.link = long_value(fields.link, values.get(b"linkpath"), pending.get(header.LONG_LINK))
        if b"mtime" in values:
            fields.time = seconds(values[b"mtime"])
        self._budget.check_name(fields.link)
        if b"size" in values:
            fields.size = _agreed_size(fields.size, int(values[b"size"]))
        if not values.keys().isdisjoint(OWNER_KEYS):
            fields.owner = b"\0".join(map(values.get, OWNER_KEYS, fields.owner.split(b"\0")))
            self._budget.check_name(fields.owner)
        if b".xattr." in data:
            xattrs = sorted(set(filter(None, map(as_xattr, records))))
            fields.xattrs = sha256(repr(xattrs).encode()).digest()
        if SPARSE_PREFIX in data and (of_map := [r for r in records if r.key.startswith(SPARSE_PREFIX)]):
            # Python applies these in the order of the records, and so can lose its place in the archive.
            if b"size" in values or header.LONG_NAME in pending:
                raise ambiguous("it has a sparse map, and a second size or name")
            self._pax_sparse(fields, of_map)

    def _pax_sparse(self, fields: _Fields, records: list[Record]) -> None:
        start = self._source.offset
        fields.sparse = sparse.pax(records, self._source, self._budget.limits)
        if fields.kind != FILE:
            raise ambiguous("it has a sparse map but is not a plain file")
        fields.name = fields.sparse.name or fields.name
        # The newest form has its map at the start of the content.
        fields.size -= self._source.offset - start

    def _gnu_sparse(self, fields: _Fields, block: bytes) -> None:
        if fields.kind != header.GNU_SPARSE:
            # libarchive reads the map whatever the kind.
            if not ZEROS.startswith(block[header.SPARSE_FIELDS]):
                raise ambiguous("it has a sparse map but is not a sparse file")
        elif block[header.MAGIC] != header.GNU:
            raise ambiguous("it is a GNU sparse file in a header that is not GNU's")
        else:
            fields.kind, fields.sparse = FILE, sparse.old_gnu(block, self._source, self._budget.limits)

    def _content(self, size: int) -> bytes:
        """Its sha256. The padding after it is passed over."""
        if size < 0:
            raise damaged("its size is not valid")
        # A plain tar has been counted whole. A compressed one is counted as it expands, and has no length yet.
        if not self._home.length:
            self._budget.expect(size - CHUNK)
        state = sha256()
        for piece in self._source.pieces(size):
            state.update(piece)
        self._source.take(-size % BLOCK)
        return state.digest()

    def _expand_sparse_files(self) -> None:
        for index, layout in self._sparse.items():
            entry = self._entries[index]
            try:
                self._entries[index] = self._scratch.refill(entry, sparse.expanded(layout, entry.content))
            except ArchiveError as error:
                raise error.within(entry.name) from None


def _agreed_size(plain: int, pax: int) -> int:
    # Readers that ignore the PAX size would take content for headers, or headers for content.
    if pax != plain and (pax <= LARGEST_OCTAL or plain not in (0, LARGEST_OCTAL)):
        raise ambiguous(f"its PAX header states {pax:,} bytes, and its ustar header {plain:,}")
    return pax


def _checked_kind(fields: _Fields, block: bytes) -> bytes:
    kind, has_slash = fields.kind, fields.name.endswith(b"/")
    if kind == header.NO_KIND:
        if has_slash != text(block[header.NAME]).endswith(b"/"):
            raise ambiguous("it has no type, and only one of its two names is a folder's")
        kind = FOLDER if has_slash else FILE
    if kind not in KIND_NAMES:
        raise unsupported(f"tar entry type {fingerprint(kind)} ({_OTHER_KINDS.get(kind, 'unknown')})")
    has_content = fields.size or (fields.sparse and fields.sparse.size)
    if has_content and (kind not in (FILE, CONTIGUOUS) or has_slash):
        raise ambiguous(f"it is a {'folder' if has_slash else KIND_NAMES[kind]}, yet it has content")
    return kind
