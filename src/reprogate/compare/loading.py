"""Read and stabilize the two files, each on its own core."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from reprogate.archive.content import Scratch
from reprogate.archive.read import is_zip, read_archive
from reprogate.base.digests import Digests
from reprogate.base.workers import can_fork, cores, elsewhere
from reprogate.compare.sides import Reading
from reprogate.guards.guard import Guarded, stabilize_and_guard
from reprogate.stabilize.form import stabilized_digests
from reprogate.stabilize.interface import Package
from reprogate.stabilize.selection import Selection

_WORTH_A_PROCESS = 200 << 10
_WORTH_SHELVING = 30_000


class Published:
    """The published side, which another process works on: first its package, then the digest of its stabilized form."""

    def __init__(self, reading: Reading, values: Iterator[Any]) -> None:
        self.reading, self._values = reading, values
        self._guarded: Guarded | None = None

    def guarded(self) -> Guarded:
        if self._guarded is None:
            scratch = self.reading.scratch
            self._guarded, scratch.end, scratch.budget = next(self._values)
        return self._guarded

    def stabilized(self) -> Digests:
        self.guarded()
        digests: Digests = next(self._values)
        return digests


@contextmanager
def start_published(reading: Reading, selection: Selection, every_digest: bool) -> Iterator[Published]:
    def work() -> Iterator[Any]:
        scratch = reading.scratch
        with reading.named_in_errors():
            archive = read_archive(scratch.whole, reading.name, scratch, own_name=reading.is_own)
            guarded = stabilize_and_guard(archive, reading.name, selection, scratch)
        has_very_many = is_elsewhere and len(archive.entries) >= _WORTH_SHELVING
        sent = guarded._replace(package=_shelved(guarded.package, scratch)) if has_very_many else guarded
        yield sent, scratch.end, scratch.budget
        yield stabilized_digests(guarded.package, every_digest)

    is_elsewhere = reading.scratch.whole.length >= _WORTH_A_PROCESS and cores() > 1 and can_fork()
    with elsewhere(work(), is_elsewhere) as values:
        yield Published(reading, values)


def _shelved(package: Package, scratch: Scratch) -> Package:
    """The same package, for a process that has the other side's entries in its memory."""
    from reprogate.archive.shelf import Shelf

    originals = Shelf(package.archive.entries, scratch)
    shelved = Package(package.name, package.kind, package.archive._replace(entries=originals))
    if package.entries != package.archive.entries:
        shelved.entries = Shelf(package.entries, scratch)
    shelved.presorted = Shelf(package.by_name(), scratch)
    shelved.inner, shelved.steps = package.inner, package.steps
    return shelved


def load_rebuilt(reading: Reading, selection: Selection, published: Published) -> Guarded:
    scratch = reading.scratch
    with reading.named_in_errors():
        is_a_zip = is_zip(scratch.whole, reading.name)
    if is_a_zip:
        from reprogate.compare.rebuilt_zip import read_beside

        archive = read_beside(reading, published.reading, lambda: published.guarded().package.archive)
    else:
        with reading.named_in_errors():
            archive = read_archive(scratch.whole, reading.name, scratch, own_name=reading.is_own)
    with reading.named_in_errors():
        return stabilize_and_guard(archive, reading.name, selection, scratch)
