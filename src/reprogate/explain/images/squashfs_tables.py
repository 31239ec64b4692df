"""The tables of a squashfs 4, with their times set apart. The files' data is not read."""

import hashlib
import struct
from collections.abc import Iterator
from typing import NamedTuple

from reprogate.archive import codecs
from reprogate.archive.content import part, raw_chunks, read_part
from reprogate.archive.cursor import Cursor
from reprogate.archive.errors import damaged, unsupported
from reprogate.archive.model import Span

SUPERBLOCK = struct.Struct("<4s4I6H8Q")
COMPRESSORS = {1: "gzip", 2: "lzma", 3: "lzo", 4: "xz", 5: "lz4", 6: "zstd"}
_ABSENT = (1 << 64) - 1
_NO_FRAGMENT = (1 << 32) - 1
_BLOCK = 8192
_STORED = 0x8000
_LARGEST_TABLE = 32 << 20
_FOLDER, _FILE, _SYMLINK, _LONG_FOLDER, _LONG_FILE, _LONG_SYMLINK = 1, 2, 3, 8, 9, 10
# Devices, pipes and sockets have inodes of a fixed size.
_FIXED_SIZES = {4: 8, 5: 8, 6: 4, 7: 4, 11: 12, 12: 12, 13: 8, 14: 8}


class Superblock(NamedTuple):
    magic: bytes
    inodes: int
    time: int
    block_size: int
    fragments: int
    compressor: int
    block_log: int
    flags: int
    ids: int
    major: int
    minor: int
    root: int
    end: int
    id_index: int
    xattr_index: int
    inode_table: int
    folder_table: int
    fragment_index: int
    export_index: int


class Tables(NamedTuple):
    # Of each inode.
    times: list[int]
    # Of names, types, modes, owners, link targets, extended attributes, and where each file's data lies.
    digest: bytes


class _Table(NamedTuple):
    data: bytes
    # A reference names a block by where it starts, which shifts when a time compresses to another size.
    block_numbers: dict[int, int]

    def block(self, start: int) -> bytes:
        return b"%d," % self.block_numbers.get(start, -1)


def read_superblock(file: Span) -> Superblock:
    block = Superblock(*SUPERBLOCK.unpack(read_part(file, 0, SUPERBLOCK.size)))
    if block.major != 4:
        raise unsupported(f"version {block.major} of squashfs")
    is_ordered = SUPERBLOCK.size <= block.inode_table <= block.folder_table <= block.end <= file.length
    if not is_ordered or not block.block_size or not block.ids:
        raise damaged("its superblock is malformed")
    return block


def read_tables(file: Span, block: Superblock) -> Tables:
    def pointer(at: int) -> int:
        return int.from_bytes(read_part(file, at, 8), "little")

    def table(start: int, end: int) -> _Table:
        return _read_table(part(file, start, end - start), COMPRESSORS.get(block.compressor, ""))

    # Each of these tables is followed by an index, whose first item says where the table starts.
    ids = pointer(block.id_index)
    exports = ids if block.export_index == _ABSENT else pointer(block.export_index)
    fragments = pointer(block.fragment_index) if block.fragments else exports
    inodes, folders = table(block.inode_table, block.folder_table), table(block.folder_table, fragments)

    state, times = hashlib.sha256(inodes.block(block.root >> 16) + b"%d" % (block.root & 0xFFFF)), []
    source = Cursor(iter([inodes.data]))
    while source.peek(1):
        kind, mode_and_owners, time, number = struct.unpack("<H6sI4s", source.take(16))
        times.append(time)
        state.update(b"%d," % kind + mode_and_owners + number + _inode_body(source, kind, block, folders))
    for piece in _listings(folders, inodes):
        state.update(piece)
    state.update(table(ids, block.id_index).data)
    if block.fragments:
        state.update(table(fragments, block.fragment_index).data)
    if block.xattr_index != _ABSENT:
        start = pointer(block.xattr_index)
        for piece in raw_chunks(part(file, start, block.xattr_index - start)):
            state.update(piece)
    return Tables(times, state.digest())


def _read_table(region: Span, compressor: str) -> _Table:
    source, blocks = Cursor(raw_chunks(region)), list[bytes]()
    numbers = {0: 0}
    while source.peek(1):
        if len(blocks) * _BLOCK >= _LARGEST_TABLE:
            raise unsupported("a table of this size")
        header = int.from_bytes(source.take(2), "little")
        data = source.take(header & ~_STORED)
        blocks.append(data if header & _STORED else _expanded(data, compressor))
        if len(blocks[-1]) > _BLOCK:
            raise damaged("a block of a table is too long")
        numbers[source.offset] = len(blocks)
    return _Table(b"".join(blocks), numbers)


def _expanded(data: bytes, compressor: str) -> bytes:
    if compressor == "gzip":
        # In zlib's format, two bytes come before the deflated data.
        return codecs.step(codecs.deflate(), data[2:], _BLOCK + 1)
    if compressor in ("xz", "zstd"):
        return codecs.step(codecs.xz() if compressor == "xz" else codecs.zstd(), data, _BLOCK + 1)
    raise unsupported(f"a table that is compressed with {compressor or 'an unknown method'}")


def _inode_body(source: Cursor, kind: int, block: Superblock, folders: _Table) -> bytes:
    if kind == _FOLDER:
        start, rest = struct.unpack("<I12s", source.take(16))
        return folders.block(start) + bytes(rest)
    if kind == _LONG_FOLDER:
        sizes, start, parent, count, rest = struct.unpack("<8sI4sH6s", source.take(24))
        pieces = [sizes, folders.block(start), parent, rest]
        for _ in range(count):
            place, start, name_size = struct.unpack("<4s2I", source.take(12))
            pieces += place, folders.block(start), source.take(name_size + 1)
        return b"".join(pieces)
    if kind in (_FILE, _LONG_FILE):
        if kind == _FILE:
            fragment, size = struct.unpack("<4xI4xI", fixed := source.take(16))
        else:
            size, fragment = struct.unpack("<8xQ12xI8x", fixed := source.take(40))
        blocks, tail = divmod(size, block.block_size)
        return fixed + source.take(4 * (blocks + bool(tail and fragment == _NO_FRAGMENT)))
    if kind in (_SYMLINK, _LONG_SYMLINK):
        fixed = source.take(8)
        return fixed + source.take(int.from_bytes(fixed[4:], "little") + 4 * (kind == _LONG_SYMLINK))
    if kind not in _FIXED_SIZES:
        raise damaged("an inode has an unknown type")
    return source.take(_FIXED_SIZES[kind])


def _listings(folders: _Table, inodes: _Table) -> Iterator[bytes]:
    source = Cursor(iter([folders.data]))
    while source.peek(1):
        last, start, first_number = struct.unpack("<2I4s", source.take(12))
        yield b"%d," % last + inodes.block(start) + first_number
        for _ in range(last + 1):
            fixed = source.take(8)
            yield fixed + source.take(int.from_bytes(fixed[6:], "little") + 1)
