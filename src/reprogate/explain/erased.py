"""What the stabilizers erased, for a person to read."""

from collections.abc import Iterable, Iterator
from functools import cache

from reprogate.archive.content import read_part, same_bytes
from reprogate.archive.model import Archive
from reprogate.base.text import plural, printable
from reprogate.compare.erased import Erasure, shared_entries
from reprogate.compare.mismatches import EntryPath
from reprogate.compare.result import NESTING, Erased
from reprogate.compare.sides import Sides
from reprogate.explain.identical import eraser_advice, packer_of
from reprogate.stabilize.container import ERASERS, GZIP_COMPRESSION, ZIP_COMPRESSION
from reprogate.stabilize.interface import Package

_PASS_ADVICE = "Build both files with the same tools and settings, from the same commit."
_ERASERS = {eraser.name: eraser for eraser in ERASERS}
# The byte of a header that tells of the level.
_LEVEL_AT = {"gzip": 8, "bzip2": 3}


def summarized(found: Iterable[Erasure], sides: Sides) -> list[Erased]:
    passes = (one for side in (sides.rebuilt, sides.published) for one in sides.selection.passes(side.package.kind))
    summaries = {stabilizer.name: stabilizer.summary for stabilizer in passes}
    summaries |= {eraser.name: eraser.summary for eraser in ERASERS}
    packer = cache(packer_of)
    erased: dict[str, Erased] = {}
    for stabilizer, path, names in _shown(found, sides):
        if stabilizer not in erased:
            example = NESTING.join(map(printable, (*path, *names[:1])))
            advice = _PASS_ADVICE
            if eraser := _ERASERS.get(stabilizer):
                advice = eraser_advice(eraser, packer(_nested(sides.published.package, path)))
            erased[stabilizer] = Erased(stabilizer, summaries[stabilizer], 0, example, advice)
        erased[stabilizer] = erased[stabilizer]._replace(entries=erased[stabilizer].entries + len(names))
    return list(erased.values())


def _shown(found: Iterable[Erasure], sides: Sides) -> Iterator[Erasure]:
    """Other content compresses to another size, which says nothing about the level."""
    for erasure in found:
        if erasure.stabilizer not in (GZIP_COMPRESSION.name, ZIP_COMPRESSION.name):
            yield erasure
            continue
        ours, theirs = (_nested(side.package, erasure.path) for side in (sides.rebuilt, sides.published))
        if erasure.stabilizer == GZIP_COMPRESSION.name:
            if is_compression_shown(ours.archive, theirs.archive):
                yield erasure
        elif names := _compressed_otherwise(erasure.names, ours, theirs):
            yield erasure._replace(names=names)


def is_compression_shown(ours: Archive, theirs: Archive) -> bool:
    """Whether two compressed files of different sizes were surely compressed in different ways."""
    if ours.compression != theirs.compression or len(ours.members) != len(theirs.members):
        return True
    at = _LEVEL_AT.get(ours.compression)
    states_other_level = at is not None and read_part(ours.file, at, 1) != read_part(theirs.file, at, 1)
    return states_other_level or same_bytes(ours.stream, theirs.stream)


def _compressed_otherwise(names: list[bytes], ours: Package, theirs: Package) -> list[bytes]:
    """The others have the same content on both sides."""
    rewritten = {name for package in (ours, theirs) for _, name in package.steps}
    if not rewritten:
        return names
    left, right = ({e.name: e for e in package.archive.entries if e.name in rewritten} for package in (ours, theirs))

    def is_shown(name: bytes) -> bool:
        a, b = left.get(name), right.get(name)
        return bool(a and b and (a.sha256 == b.sha256 or a.method != b.method))

    return [name for name in names if name not in rewritten or is_shown(name)]


def _nested(package: Package, path: EntryPath) -> Package:
    for name in path:
        package = package.inner.get(name, [package])[0]
    return package


def execute_bit_notes(rebuilt: Package, published: Package, path: EntryPath = ()) -> Iterator[str]:
    """It is lost on Windows and in many checkouts, so it fails nothing. A reader may still want to know."""
    names = [name for shared in shared_entries(rebuilt, published) for name in shared.with_other_execute_bit()]
    if names:
        shown = ", ".join(NESTING.join(map(printable, (*path, name))) for name in names[:3])
        yield f"The execute bit differs on {plural(len(names), 'file')}: {shown}{', ...' if names[3:] else '.'}"
    for name in sorted(rebuilt.inner.keys() & published.inner):
        for inner in zip(rebuilt.inner[name], published.inner[name], strict=False):
            yield from execute_bit_notes(*inner, (*path, name))
