"""Where an entry's bytes lie, and how to read them. Nothing is ever extracted under its own name."""

import hashlib
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from reprogate.archive import codecs
from reprogate.archive.cursor import CHUNK, Cursor, is_zero
from reprogate.archive.errors import ambiguous, damaged
from reprogate.archive.limits import Budget, Limits
from reprogate.archive.model import STORED, Entry, Span
from reprogate.base.errors import ReprogateError

DEFLATE, DEFLATE64, BZIP2, LZMA = 8, 9, 12, 14
# Not a zip method: LZMA whose end is known from the entry's size alone.
LZMA_UNMARKED = -14


def raw_chunks(span: Span) -> Iterator[bytes]:
    descriptor, offset, length, _ = span
    end = offset + length
    while offset < end:
        if not (data := os.pread(descriptor, min(CHUNK, end - offset), offset)):
            raise damaged("the file is cut short")
        offset += len(data)
        yield data


def part(span: Span, offset: int, length: int) -> Span:
    if offset < 0 or length < 0 or offset + length > span.length:
        raise damaged("a header points outside the file")
    return Span(span.descriptor, span.offset + offset, length)


def read_part(span: Span, offset: int, length: int) -> bytes:
    if offset < 0 or length < 0 or offset + length > span.length:
        raise damaged("a header points outside the file")
    data = os.pread(span.descriptor, length, span.offset + offset)
    return data if len(data) == length else b"".join(raw_chunks(part(span, offset, length)))


def same_bytes(a: Span, b: Span) -> bool:
    return a.length == b.length and all(map(bytes.__eq__, raw_chunks(a), raw_chunks(b)))


def holds_only_zeros(span: Span) -> bool:
    return all(map(is_zero, raw_chunks(span)))


def expanded_chunks(span: Span, size: int) -> Iterator[bytes]:
    method = span.method
    if method == STORED:
        yield from raw_chunks(span)
        return
    source = Cursor(raw_chunks(span))
    if method in (LZMA, LZMA_UNMARKED):
        state = codecs.zip_lzma(source, None if method == LZMA else size)
    elif method == DEFLATE64:
        state = codecs.Inflater64()
    else:
        state = codecs.deflate() if method == DEFLATE else codecs.bzip2()
    yield from codecs.one_stream(state, source, feed=CHUNK)
    # Not even zeros: a streaming reader looks for the next header where the compressed data ends.
    if source.peek(1):
        raise ambiguous("there are bytes after the end of its compressed data")


def chunks(entry: Entry) -> Iterator[bytes]:
    return expanded_chunks(entry.content, entry.size)


def read(entry: Entry) -> bytes:
    """The whole content. Check `entry.size` first."""
    return b"".join(chunks(entry))


def magic_of(entry: Entry) -> bytes:
    """The first four bytes of its content."""
    if entry.content.method == STORED:
        return read_part(entry.content, 0, min(4, entry.content.length))
    return Cursor(chunks(entry)).peek(4)


def joined(pieces: Iterable[bytes | Span]) -> Iterator[bytes]:
    for piece in pieces:
        yield from raw_chunks(piece) if isinstance(piece, Span) else [piece]


class Scratch:
    """One artifact's open file, its budget, and a nameless temporary file for what it expands to."""

    def __init__(self, path: Path, limits: Limits | None = None) -> None:
        self.budget = Budget(limits or Limits())
        try:
            # Not blocking, so that a named pipe is refused below and does not hang.
            descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        except OSError as error:
            raise ReprogateError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None
        try:
            status = os.fstat(descriptor)
            if not stat.S_ISREG(status.st_mode):
                raise ReprogateError(f"{path} is not a regular file.", "Name a file, or save the stream to one.")
            self._spill = _nameless_file()
        except BaseException:
            os.close(descriptor)
            raise
        self.whole = Span(descriptor, 0, status.st_size)
        self.end = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.whole.descriptor)
        os.close(self._spill)

    def next_span(self, length: int = 0) -> Span:
        """Where the next bytes to be kept will lie."""
        return Span(self._spill, self.end, length)

    def reserve(self, length: int) -> Span:
        span = self.next_span(length)
        self.end += length
        return span

    def write(self, offset: int, data: bytes) -> None:
        # A long run of zeros becomes a hole, so that a sparse file or a bomb does not fill the disk.
        done = len(data) - 1 if len(data) > 4096 and is_zero(data) else 0
        try:
            while done < len(data):
                done += os.pwrite(self._spill, data[done:], offset + done)
        except OSError as error:
            raise _no_room(error) from None

    @contextmanager
    def appending(self) -> Iterator[Callable[[bytes], Span]]:
        """Many small pieces, written together. Until the block ends, they cannot be read, and nothing else be kept."""
        held: list[bytes] = []
        start = self.end

        def append(piece: bytes) -> Span:
            nonlocal start
            held.append(piece)
            span = tuple.__new__(Span, (self._spill, self.end, len(piece), STORED))
            self.end += len(piece)
            if self.end - start >= CHUNK:
                self.write(start, b"".join(held))
                start = self.end
                held.clear()
            return span

        yield append
        self.write(start, b"".join(held))

    def keeping(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            self.write(self.reserve(len(piece)).offset, piece)
            yield piece

    def refill(self, entry: Entry, pieces: Iterable[bytes]) -> Entry:
        """The entry with other content."""
        start, state, crc = self.end, hashlib.sha256(), 0
        for piece in self.keeping(pieces):
            state.update(piece)
            crc = codecs.crc32(piece, crc)
        size = self.end - start
        return entry._replace(size=size, sha256=state.digest(), crc=crc, content=Span(self._spill, start, size))

    def stored(self, entry: Entry) -> Span:
        """The entry's content where it can be read at any offset."""
        return entry.content if entry.content.method == STORED else self.refill(entry, chunks(entry)).content


def _nameless_file() -> int:
    try:
        # Importing tempfile costs more than comparing a small wheel.
        return os.open(os.environ.get("TMPDIR") or "/tmp", os.O_RDWR | os.O_TMPFILE, 0o600)
    except (AttributeError, OSError):
        import tempfile

    try:
        with tempfile.TemporaryFile() as stream:
            return os.dup(stream.fileno())
    except OSError as error:
        raise _no_room(error) from None


def _no_room(error: OSError) -> ReprogateError:
    return ReprogateError(
        f"Cannot write a temporary file: {error.strerror}.",
        "Free some space, or set TMPDIR to a folder with room for both artifacts, expanded.",
    )
