"""Ctrl-C and SIGTERM, as a KeyboardInterrupt that cannot get lost."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

STOPS = signal.SIGINT, signal.SIGTERM
_AGAIN_SECONDS = 0.5


def interrupt_on_stops() -> None:
    signal.signal(signal.SIGTERM, _interrupt)
    # A shell starts background jobs with Ctrl-C ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)


def interrupt_arrived() -> None:
    signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def stops_held() -> Iterator[None]:
    """One that comes within the block is raised at its end."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOPS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _interrupt(*_: object) -> NoReturn:
    """Python drops an exception that is raised within a finalizer, so it is raised again until it is under way."""
    signal.signal(signal.SIGALRM, _again)
    signal.setitimer(signal.ITIMER_REAL, _AGAIN_SECONDS, _AGAIN_SECONDS)
    raise KeyboardInterrupt


def _again(*_: object) -> None:
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt | GeneratorExit):
        error = error.__context__
    if not error:
        raise KeyboardInterrupt
