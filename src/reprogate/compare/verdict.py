"""Compare two files."""

from pathlib import Path
from typing import NamedTuple

from reprogate.archive.content import Scratch, raw_chunks
from reprogate.archive.errors import ArchiveError
from reprogate.archive.formats import promise_of
from reprogate.archive.limits import Limits
from reprogate.archive.model import FOLDER, Entry
from reprogate.compare import erased
from reprogate.compare.identical import toward_identical
from reprogate.compare.loading import load_rebuilt, start_published
from reprogate.compare.mismatches import mismatches
from reprogate.compare.result import DIFFERENT, EQUIVALENT, ERROR, IDENTICAL, Comparison, Side
from reprogate.compare.sides import Loaded, Reading, Sides
from reprogate.digests import Digests, every_digest, sha256_only
from reprogate.errors import ReprogateError
from reprogate.guards.guard import stabilize_and_guard
from reprogate.stabilize.catalog import Selection
from reprogate.stabilize.files import load
from reprogate.stabilize.form import stabilized_digests


class Method(NamedTuple):
    """How to compare. `every_digest` asks for what statements and JSON hold, beyond sha256."""

    selection: Selection = Selection()
    limits: Limits = Limits()
    every_digest: bool = True
    across_formats: bool = False


def compare(rebuilt: Path, published: Path, method: Method, twin: Side | None = None) -> Comparison:
    """`twin` names the published file where `published` is only a downloaded copy. Errors are in the result."""
    result = Comparison(Side(rebuilt.name, str(rebuilt)), twin or Side(published.name, str(published)))
    result.selection = method.selection
    try:
        with Scratch(rebuilt, method.limits) as ours, Scratch(published, method.limits) as theirs:
            _judge(result, ours, theirs, method)
    except ReprogateError as error:
        result.verdict, result.error = ERROR, error
    return result


def format_name(rebuilt: str, published: str) -> str:
    """The name by which both files are read. A download may have lost its suffix."""
    return published if promise_of(published).format or not promise_of(rebuilt).format else rebuilt


def _judge(result: Comparison, ours: Scratch, theirs: Scratch, method: Method) -> None:
    name = format_name(result.rebuilt.name, result.published.name)
    if ours.whole.length == theirs.whole.length and all(
        map(bytes.__eq__, raw_chunks(ours.whole), raw_chunks(theirs.whole))
    ):
        _identical(result, theirs, name, method)
        return

    def reading(scratch: Scratch, side: Side, label: str) -> Reading:
        read_as = side.name if method.across_formats else name
        return Reading(scratch, read_as, promise_of(side.name) == promise_of(read_as), f"The {label} {side.name}")

    left, right = reading(ours, result.rebuilt, "rebuilt"), reading(theirs, result.published, "published")
    with start_published(right, method.selection, method.every_digest) as published:
        rebuilt = load_rebuilt(left, method.selection, published)
        result.set_digests(digests_of(ours, method), digests_of(theirs, method))
        sides = Sides(Loaded(rebuilt, ours), Loaded(published.guarded(), theirs), name, method.selection)
        conclude(result, _as_trees(sides, (left.name, right.name)) if method.across_formats else sides)
        if result.verdict == EQUIVALENT and not method.across_formats:
            # The form is made of nothing but what was found equal.
            result.set_stabilized(digests := published.stabilized(), digests)
        elif method.every_digest:
            result.set_stabilized(stabilized_digests(rebuilt.package, every=True), published.stabilized())


def _identical(result: Comparison, scratch: Scratch, name: str, method: Method) -> None:
    result.verdict = IDENTICAL
    result.set_digests(digests := digests_of(scratch, method), digests)
    if not method.every_digest and not method.selection.rules:
        return  # Nothing that is shown depends on what is inside.
    try:
        package = load(scratch, name, method.selection)
    except ArchiveError as error:
        result.notes.append(f"The two files are the same, but cannot be stabilized: {error.message}")
    else:
        result.applied = package.applied()
        result.set_stabilized(digests := stabilized_digests(package, method.every_digest), digests)


def conclude(result: Comparison, sides: Sides) -> None:
    """The one place where `equivalent` is said."""
    rebuilt, published = sides.rebuilt.package, sides.published.package
    erasures = list(erased.erasures(rebuilt, published))
    found = list(mismatches(sides.rebuilt.guarded, sides.published.guarded))
    found += erased.forbidden(erasures, sides.selection.disabled)
    result.applied = rebuilt.applied() | published.applied()
    result.notes += erased.execute_bit_notes(rebuilt, published)
    result.verdict = DIFFERENT if found else EQUIVALENT
    if found:
        from reprogate.compare.explain.assemble import explain  # Most runs pass, and need none of it.

        explain(result, found, sides)
    elif sides.selection.rules and _has_files(published.archive.entries) and not _has_files(published.entries):
        raise ReprogateError("The rules exclude every file, so nothing was compared.", "Narrow their paths.")
    else:
        result.erased = erased.summarized(erasures, sides.selection.passes())
        result.advice = toward_identical(result.erased, published)


def _has_files(entries: list[Entry]) -> bool:
    return any(entry.kind != FOLDER for entry in entries)


def digests_of(scratch: Scratch, method: Method) -> Digests:
    chunks = raw_chunks(scratch.whole)
    return every_digest(chunks, scratch.whole.length) if method.every_digest else sha256_only(chunks)


def _as_trees(sides: Sides, names: tuple[str, str]) -> Sides:
    from reprogate.compare.trees import as_stored, two_trees

    loaded = sides.rebuilt, sides.published
    stored = (as_stored(side.package.archive, name, side.scratch) for side, name in zip(loaded, names, strict=True))
    ours, theirs = (
        Loaded(stabilize_and_guard(tree, "", sides.selection, side.scratch), side.scratch)
        for tree, side in zip(two_trees(*stored), loaded, strict=True)
    )
    return Sides(ours, theirs, "", sides.selection)
