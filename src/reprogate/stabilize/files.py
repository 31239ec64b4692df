"""Stabilize one file."""

from pathlib import Path

from reprogate.archive.content import Scratch
from reprogate.archive.errors import ArchiveError
from reprogate.archive.limits import Limits
from reprogate.archive.read import read_archive
from reprogate.base.digests import Digests
from reprogate.base.errors import ReprogateError
from reprogate.base.files import replacing
from reprogate.stabilize.engine import stabilize
from reprogate.stabilize.form import stabilized_chunks, stabilized_digests
from reprogate.stabilize.interface import Package
from reprogate.stabilize.selection import Selection


def load(scratch: Scratch, name: str, selection: Selection) -> Package:
    """Read and stabilize the scratch's file. `name` says what kind of package it is."""
    return stabilize(read_archive(scratch.whole, name, scratch), name, selection, scratch)


def stabilize_path(
    path: Path, name: str, selection: Selection, limits: Limits, out: Path | None = None, every: bool = False
) -> Digests:
    """The digests of the stabilized form, whose bytes go to `out` if it is given."""
    with Scratch(path, limits) as scratch:
        if out and out.exists() and out.samefile(path):
            raise ReprogateError(f"Writing to {out} would destroy the original.", "Write to another file.")
        try:
            package = load(scratch, name, selection)
        except ArchiveError as error:
            raise error.within(str(path)) from None
        if out:
            with replacing(out) as stream:
                stream.writelines(stabilized_chunks(package))
        return stabilized_digests(package, every)
