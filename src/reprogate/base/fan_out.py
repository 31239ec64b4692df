"""One stream of bytes for several takers, on several cores. Hashing leaves the interpreter free.

There are no more threads than cores, and each serves the taker that is farthest behind. With a thread for each taker,
the slowest would have to share its core.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from queue import SimpleQueue
from threading import RLock

from reprogate.base.threads import helper
from reprogate.base.workers import cores

Taker = Callable[[bytes], object]
# A thread must win the interpreter back after each batch, so they are large. They still fit a core's cache.
_BATCH = 1 << 20
# How many batches the slowest taker may be behind.
_AHEAD = 3


def fan_out(chunks: Iterable[bytes | memoryview], takers: Sequence[Taker]) -> None:
    """Each taker gets all the bytes, in order. No thread is left when it returns."""
    lanes = _Lanes(takers)
    with ExitStack() as helpers:
        for _ in range(min(len(takers), cores() - 1)):
            helpers.enter_context(helper(lanes.serve_until_closed, dismiss=lanes.close))
        for batch in _batches(chunks):
            lanes.send(batch)
            lanes.catch_up(_AHEAD)
        lanes.catch_up(0)


class _Lane:
    def __init__(self, take: Taker) -> None:
        self.take = take
        self.batches: deque[bytes] = deque()
        self.is_served = False


class _Lanes:
    def __init__(self, takers: Sequence[Taker]) -> None:
        self._lanes = list(map(_Lane, takers))
        # Not a Condition. That is Python code, in which an interrupt can leave the lock held.
        self._lock = RLock()
        self._sleepers: list[SimpleQueue[None]] = []
        self._is_closed = False

    def send(self, batch: bytes) -> None:
        with self._lock:
            for lane in self._lanes:
                lane.batches.append(batch)
            self._wake_all()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._wake_all()

    def serve_until_closed(self) -> None:
        self._serve(lambda: self._is_closed)

    def catch_up(self, behind: int) -> None:
        """Serve until no lane has more than so many batches left."""
        self._serve(lambda: all(len(lane.batches) <= behind for lane in self._lanes))

    def _serve(self, is_done: Callable[[], bool]) -> None:
        while lane := self._claim(is_done):
            try:
                lane.take(lane.batches[0])
            finally:
                with self._lock:
                    lane.batches.popleft()
                    lane.is_served = False
                    self._wake_all()

    def _claim(self, is_done: Callable[[], bool]) -> _Lane | None:
        while True:
            with self._lock:
                if is_done():
                    return None
                if waiting := [lane for lane in self._lanes if lane.batches and not lane.is_served]:
                    lane = max(waiting, key=lambda lane: len(lane.batches))
                    lane.is_served = True
                    return lane
                alarm: SimpleQueue[None] = SimpleQueue()
                self._sleepers.append(alarm)
            alarm.get()

    def _wake_all(self) -> None:
        for alarm in self._sleepers:
            alarm.put(None)
        self._sleepers.clear()


def _batches(chunks: Iterable[bytes | memoryview]) -> Iterator[bytes]:
    held: list[bytes | memoryview] = []
    size = 0
    for chunk in chunks:
        held.append(chunk)
        size += len(chunk)
        if size >= _BATCH:
            yield b"".join(held)
            held, size = [], 0
    yield b"".join(held)
