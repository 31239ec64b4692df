"""Work on another core. Reading many small entries is Python's own work, which threads cannot share.

The standard library's pool would add more than a tenth to some comparisons. `make bench-pool` measures that.
"""

import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn, TypeVar

from reprogate.base.errors import ReprogateError
from reprogate.base.stops import STOPS, stops_held

T = TypeVar("T")
# Each artifact under way takes its own memory and temporary space.
MOST_AT_ONCE = 4
# Seconds between a worker's looks at its parent, and the seconds that it has to clean up.
_PULSE, _GRACE = 0.1, 3


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def can_fork() -> bool:
    """A copy of a process that has threads may hold a lock for ever, and macOS frameworks do not survive it."""
    threading = sys.modules.get("threading")
    return sys.platform == "linux" and (threading is None or threading.active_count() == 1)


@contextmanager
def elsewhere(values: Iterator[T], is_worth_it: bool = True) -> Iterator[Iterator[T]]:
    """The same values and errors, made ahead in a copy of this process, or else here when they are asked for."""
    with ExitStack() as exits:
        try:
            if is_worth_it and can_fork():
                values = _forked(values, exits)
        except OSError:
            pass  # No process or descriptor to spare.
        yield values


def several_at_once(jobs: Iterable[Callable[[], T]], width: int) -> Generator[T, None, None]:
    """The jobs' results, in order. The next job is asked for while earlier ones run."""
    running: deque[tuple[ExitStack, Iterator[T]]] = deque()
    try:
        for job in jobs:
            exits = ExitStack()
            running.append((exits, exits.enter_context(elsewhere(_result_of(job), width > 1))))
            if len(running) >= width:
                yield _finished(*running.popleft())
        while running:
            yield _finished(*running.popleft())
    finally:
        for exits, _ in running:
            exits.close()


def _result_of(job: Callable[[], T]) -> Iterator[T]:
    yield job()


def _finished(exits: ExitStack, values: Iterator[T]) -> T:
    with exits:
        return next(values)


def _forked(values: Iterator[T], exits: ExitStack) -> Iterator[T]:
    import pickle

    # A pipe holds too little: the child would wait for us instead of going on. It only carries the lengths.
    store = os.memfd_create("reprogate")
    exits.callback(os.close, store)
    lengths, announce = os.pipe()
    exits.callback(os.close, lengths)
    # A signal just after a fork would leave a worker that nobody ends, or one that runs its parent's clean-up.
    with os.fdopen(announce, "wb", buffering=0) as announcer, stops_held():
        parent = os.getpid()
        if (pid := os.fork()) == 0:
            try:
                _stop_with(parent)
                os.close(lengths)
                with os.fdopen(store, "wb", closefd=False) as stream:
                    for message in _messages(values):
                        size = stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
                        stream.flush()
                        announcer.write(size.to_bytes(8))
            finally:
                os._exit(0)
        exits.callback(os.waitpid, pid, 0)
        # Not SIGKILL: the worker may have a worker and temporary files of its own.
        exits.callback(os.kill, pid, signal.SIGTERM)

    def received() -> Iterator[T]:
        at = 0
        while size := int.from_bytes(os.read(lengths, 8)):
            value, error = pickle.loads(os.pread(store, size, at))
            at += size
            if error:
                raise error
            yield value
        raise ReprogateError("A worker process ended before its time.", "The machine may be out of memory. Rerun.")

    return received()


def _stop_with(parent: int) -> None:
    """Unwind this worker when it is told to, or when its parent was killed and can tell it nothing."""

    def stop(*_: object) -> NoReturn:
        # Ctrl-C reaches a worker twice, the second time through its parent.
        for number in STOPS:
            signal.signal(number, lambda *_: None)
        # The clock decides, not the next alarm: one may be waiting already.
        deadline = time.monotonic() + _GRACE
        signal.signal(signal.SIGALRM, lambda *_: time.monotonic() < deadline or os._exit(0))
        raise KeyboardInterrupt

    for number in STOPS:
        signal.signal(number, stop)
    signal.signal(signal.SIGALRM, lambda *_: os.getppid() == parent or stop())
    signal.setitimer(signal.ITIMER_REAL, _PULSE, _PULSE)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPS)


def _messages(values: Iterator[Any]) -> Iterator[tuple[Any, Exception | None]]:
    try:
        yield from ((value, None) for value in values)
    except Exception as error:
        yield None, error
