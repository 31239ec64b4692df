"""The two stabilized files of one comparison."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from reprogate.archive.content import Scratch
from reprogate.archive.errors import ArchiveError
from reprogate.guards.guard import Guarded
from reprogate.stabilize.interface import Package
from reprogate.stabilize.selection import Selection


class Reading(NamedTuple):
    """A file, and how to read it. `is_own` is whether `name` says the same of it as its own name does."""

    scratch: Scratch
    name: str
    is_own: bool
    label: str

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except ArchiveError as error:
            raise error.within(self.label) from None


class Loaded(NamedTuple):
    guarded: Guarded
    scratch: Scratch

    @property
    def package(self) -> Package:
        return self.guarded.package


class Sides(NamedTuple):
    rebuilt: Loaded
    published: Loaded
    # The name by which both were read.
    name: str
    selection: Selection
