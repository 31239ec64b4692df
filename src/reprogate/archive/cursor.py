"""Reading exact amounts from a stream of chunks."""

from collections.abc import Iterator

from reprogate.archive.errors import damaged

CHUNK = 1 << 20
ZEROS = bytes(CHUNK)


def is_zero(data: bytes) -> bool:
    return ZEROS.startswith(data) or (len(data) > CHUNK and not data.strip(b"\0"))


class Cursor:
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._buffer = b""
        self._at = 0
        self._passed = 0

    @property
    def offset(self) -> int:
        return self._passed + self._at

    def peek(self, size: int) -> bytes:
        """The next bytes, fewer at the end, without moving."""
        if self._at + size > len(self._buffer):
            parts = [self._buffer[self._at :]]
            have = len(parts[0])
            while have < size and (chunk := next(self._chunks, None)) is not None:
                parts.append(chunk)
                have += len(chunk)
            self._passed += self._at
            self._buffer, self._at = b"".join(filter(None, parts)), 0
        return self._buffer[self._at : self._at + size]

    def take(self, size: int) -> bytes:
        end = self._at + size
        if end > len(self._buffer):
            if len(self.peek(size)) < size:
                raise damaged("the data is cut short")
            end = size
        self._at = end
        return self._buffer[end - size : end]

    def upto(self, size: int) -> bytes:
        """The next bytes, fewer only at the end."""
        data = self._buffer[self._at : self._at + size]
        if len(data) < size:
            data = self.peek(size)
        self._at += len(data)
        return data

    def some(self, most: int) -> bytes:
        """Whatever is at hand, up to `most` bytes. Empty at the end."""
        self.peek(1)
        data = self._buffer[self._at : self._at + most]
        self._at += len(data)
        return data

    def at_hand(self) -> tuple[bytes, int]:
        """The buffer, and the place of the next byte in it."""
        return self._buffer, self._at

    def skip(self, size: int) -> None:
        """Bytes that are at hand."""
        self._at += size

    def back(self, size: int) -> None:
        """Give back the end of what `some` has just returned."""
        self._at -= size

    def pieces(self, size: int) -> Iterator[bytes]:
        while size:
            if not (data := self.some(min(size, CHUNK))):
                raise damaged("the data is cut short")
            size -= len(data)
            yield data

    def rest(self) -> Iterator[bytes]:
        while data := self.some(CHUNK):
            yield data
