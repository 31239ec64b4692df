"""A helping thread, for work that leaves the interpreter free. Loading `concurrent.futures` would take 10 ms."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from reprogate.base.stops import stops_held


@contextmanager
def helper(work: Callable[[], None], dismiss: Callable[[], object]) -> Iterator[None]:
    """`work` shares the block's tasks until `dismiss` leaves it none. Its error is raised if the block has none.

    The block must be able to do them all, since the system may have no thread to spare.
    """
    errors: list[Exception] = []

    def run() -> None:
        try:
            work()
        except Exception as error:
            errors.append(error)

    thread = Thread(target=run, daemon=True)
    try:
        # An interrupt within `start` can break a lock of the thread's own.
        with stops_held(), suppress(RuntimeError):
            thread.start()
        yield
    finally:
        dismiss()
        if thread.ident:
            thread.join()
    if errors:
        raise errors[0]
