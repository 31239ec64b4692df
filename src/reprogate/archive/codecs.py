"""One interface to the decompressors, and the loop that drives them in bounded memory."""

import struct
import sys
from collections.abc import Callable, Iterator
from typing import Protocol

from reprogate.archive.cursor import CHUNK, Cursor
from reprogate.archive.errors import ArchiveError, LimitError, damaged

# Four times what `xz -9` needs.
_LZMA_MEMORY = 260 << 20
# Small, because a decompressor copies the input that it leaves over at the end of each stream.
_FEED = 64 << 10
# Of a stream's first output. Room for a whole chunk would take pages of its own for each tiny stream.
_FIRST_ROOM = 64 << 10
# Of Deflate64, in which 18 bits can stand for 64 KiB.
_FEED_64 = 256


class Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


try:
    # Twice as fast, and it refuses the same streams. A faster inflater that is more lenient would pass a file that
    # installers cannot read.
    from zlib_ng import zlib_ng as zlib
except ImportError:
    import zlib  # type: ignore[no-redef]

crc32: Callable[[bytes, int], int] = zlib.crc32
_RAW = -15
# zlib leaves its fast loop when there is less room than its longest match needs.
_SPARE_ROOM = 512


class _Inflater:
    """With the interface of the other decompressors."""

    def __init__(self, window_bits: int) -> None:
        self._state = zlib.decompressobj(window_bits)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        out = self._state.decompress(self._state.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._state.eof, self._state.unused_data
        self.needs_input = len(out) < max_length
        return out


# The library's own sizes its output once, and is a sixth faster. Its name is private, and Python 3.11's zlib lacks it.
_inflater: Callable[[int], Decompressor] = getattr(zlib, "_ZlibDecompressor", _Inflater)


def deflate() -> Decompressor:
    return _inflater(_RAW)


class Inflater64:
    """Deflate64, which Windows uses for large files. Its library neither bounds its output nor returns unused input."""

    def __init__(self) -> None:
        import inflate64

        self._state = inflate64.Inflater()
        self._input, self._at = b"", 0
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        """It may return a few MiB, whatever `max_length` is."""
        if data:
            self._input, self._at = data, 0
        out: list[bytes] = []
        size = 0
        while self._at < len(self._input) and size < max_length and not self._state.eof:
            # The last byte goes in alone. If the stream ends before it, the caller sees that something is left over.
            end = max(self._at + 1, min(self._at + _FEED_64, len(self._input) - 1))
            out.append(self._state.inflate(self._input[self._at : end]))
            self._at, size = end, size + len(out[-1])
        self.eof, self.needs_input = self._state.eof, self._at == len(self._input)
        self.unused_data = self._input[self._at :] if self.eof else b""
        return b"".join(out)


def inflated(data: bytes, size: int) -> bytes | None:
    """A small stream in one step. None unless it is sound, ends with `data`, and is hardly over `size`."""
    state = _inflater(_RAW)
    try:
        out = state.decompress(data, size + _SPARE_ROOM)
    except Exception:  # Each library has its own error class. Streaming says what is wrong.
        return None
    return out if state.eof and not state.unused_data else None


def bzip2() -> Decompressor:
    import bz2

    return bz2.BZ2Decompressor()


def xz() -> Decompressor:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ, _LZMA_MEMORY)


def zip_lzma(source: Cursor, size: int | None) -> Decompressor:
    """A zip's LZMA entry. `size` is None where the stream marks its own end."""
    import lzma

    if source.take(4)[2:] != b"\5\0":
        raise damaged("the LZMA header is not valid")
    state = lzma.LZMADecompressor(lzma.FORMAT_ALONE, _LZMA_MEMORY)
    step(state, source.take(5) + struct.pack("<q", -1 if size is None else size), CHUNK)
    return state


def zstd() -> Decompressor:
    if sys.version_info >= (3, 14):
        from compression.zstd import ZstdDecompressor
    else:
        from backports.zstd import ZstdDecompressor

    return ZstdDecompressor()


def step(state: Decompressor, data: bytes, most: int) -> bytes:
    try:
        return state.decompress(data, most)
    except Exception as error:  # Each library has its own error class, and most load lazily.
        raise _explained(error) from None


def _explained(error: Exception) -> ArchiveError:
    if isinstance(error, MemoryError) or "memory" in str(error).lower():
        return LimitError("the compression window is over the memory limit.", "Compress it with a smaller window.")
    return damaged(f"the compressed data is not valid ({error})")


def one_stream(state: Decompressor, source: Cursor, feed: int = _FEED) -> Iterator[bytes]:
    """Expand one stream, and leave `source` at the first byte after it."""
    room = _FIRST_ROOM
    while not state.eof:
        hungry = state.needs_input
        data = source.some(feed) if hungry else b""
        if out := step(state, data, room):
            room = CHUNK
            yield out
        elif not data and hungry and not state.eof:
            raise damaged("the compressed data is cut short")
    source.back(len(state.unused_data))
