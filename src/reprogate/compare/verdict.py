"""Compare two files."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from reprogate.archive.content import Scratch, raw_chunks, same_bytes
from reprogate.archive.errors import ArchiveError
from reprogate.archive.formats import promise_of
from reprogate.archive.limits import Limits
from reprogate.archive.model import FOLDER, Entry
from reprogate.base.digests import Digests, every_digest, sha256_only
from reprogate.base.errors import ReprogateError
from reprogate.compare import erased
from reprogate.compare.evidence import Evidence, Explainer, Explanation, unexplained
from reprogate.compare.loading import load_rebuilt, start_published
from reprogate.compare.mismatches import mismatches
from reprogate.compare.result import DIFFERENT, EQUIVALENT, ERROR, IDENTICAL, Comparison, Side
from reprogate.compare.sides import Loaded, Reading, Sides
from reprogate.guards.guard import stabilize_and_guard
from reprogate.stabilize.files import load
from reprogate.stabilize.form import stabilized_digests
from reprogate.stabilize.selection import Selection


class CompareOptions(NamedTuple):
    """How to compare. `every_digest` asks for what statements and JSON hold, beyond sha256."""

    selection: Selection = Selection()
    limits: Limits = Limits()
    every_digest: bool = True
    across_formats: bool = False


def compare(
    rebuilt: Path,
    published: Path,
    options: CompareOptions,
    twin: Side | None = None,
    *,
    explain: Explainer = unexplained,
) -> Comparison:
    """`twin` names the published file where `published` is only a downloaded copy. Errors are in the result."""
    result = Comparison(Side(rebuilt.name, str(rebuilt)), twin or Side(published.name, str(published)))
    result.selection = options.selection
    try:
        with Scratch(rebuilt, options.limits) as ours, Scratch(published, options.limits) as theirs:
            _judge(result, ours, theirs, options, explain)
    except ReprogateError as error:
        result.verdict, result.error = ERROR, error
    return result


def format_name(rebuilt: str, published: str) -> str:
    """The name by which both files are read. A download may have lost its suffix."""
    return published if promise_of(published).format or not promise_of(rebuilt).format else rebuilt


def _judge(result: Comparison, ours: Scratch, theirs: Scratch, options: CompareOptions, explain: Explainer) -> None:
    name = format_name(result.rebuilt.name, result.published.name)
    if same_bytes(ours.whole, theirs.whole):
        _identical(result, theirs, name, options)
        return

    def reading(scratch: Scratch, side: Side, label: str) -> Reading:
        read_as = side.name if options.across_formats else name
        return Reading(scratch, read_as, promise_of(side.name) == promise_of(read_as), f"The {label} {side.name}")

    left, right = reading(ours, result.rebuilt, "rebuilt"), reading(theirs, result.published, "published")
    with ExitStack() as worker:
        published = worker.enter_context(start_published(right, options.selection, options.every_digest))
        rebuilt = load_rebuilt(left, options.selection, published)
        result.set_digests(digests_of(ours, options), digests_of(theirs, options))
        sides = Sides(Loaded(rebuilt, ours), Loaded(published.guarded(), theirs), name, options.selection)
        if options.across_formats:
            sides = _as_trees(sides, (left.name, right.name))
        evidence = conclude(result, sides)
        if result.verdict == EQUIVALENT and not options.across_formats:
            # The form is made of nothing but what was found equal.
            result.set_stabilized(digests := published.stabilized(), digests)
        elif options.every_digest:
            result.set_stabilized(stabilized_digests(rebuilt.package, every=True), published.stabilized())
        else:
            worker.close()  # Nobody has asked for the digest that it works on.
        # Last, when the verdict and every digest stand. The worker is ending meanwhile.
        add_explanation(result, explain(evidence))


def _identical(result: Comparison, scratch: Scratch, name: str, options: CompareOptions) -> None:
    result.verdict = IDENTICAL
    result.set_digests(digests := digests_of(scratch, options), digests)
    if not options.every_digest and not options.selection.rules:
        return  # Nothing that is shown depends on what is inside.
    try:
        package = load(scratch, name, options.selection)
    except ArchiveError as error:
        result.notes.append(f"The two files are the same, but cannot be stabilized: {error.message}")
    else:
        result.applied = package.applied()
        result.set_stabilized(digests := stabilized_digests(package, options.every_digest), digests)


def conclude(result: Comparison, sides: Sides) -> Evidence:
    """The one place where `equivalent` is said of two files alone."""
    rebuilt, published = sides.rebuilt.package, sides.published.package
    erasures = list(erased.erasures(rebuilt, published))
    found = list(mismatches(sides.rebuilt.guarded, sides.published.guarded))
    found += erased.forbidden(erasures, sides.selection.disabled)
    result.applied = rebuilt.applied() | published.applied()
    is_emptied = sides.selection.rules and _has_files(published.archive.entries) and not _has_files(published.entries)
    if is_emptied and not found:
        raise ReprogateError("The rules exclude every file, so nothing was compared.", "Narrow their paths.")
    result.verdict = DIFFERENT if found else EQUIVALENT
    return Evidence(sides, found, erasures, result.rebuilt, result.published, is_against_commit=bool(result.source))


def add_explanation(result: Comparison, explanation: Explanation) -> None:
    result.differences += explanation.differences
    result.erased += explanation.erased
    result.advice += explanation.advice
    result.notes += explanation.notes
    result.passes_with += explanation.passes_with


def _has_files(entries: Sequence[Entry]) -> bool:
    return any(entry.kind != FOLDER for entry in entries)


def digests_of(scratch: Scratch, options: CompareOptions) -> Digests:
    chunks = raw_chunks(scratch.whole)
    return every_digest(chunks, scratch.whole.length) if options.every_digest else sha256_only(chunks)


def _as_trees(sides: Sides, names: tuple[str, str]) -> Sides:
    from reprogate.compare.trees import as_stored, two_trees

    loaded = sides.rebuilt, sides.published
    stored = (as_stored(side.package.archive, name, side.scratch) for side, name in zip(loaded, names, strict=True))
    ours, theirs = (
        Loaded(stabilize_and_guard(tree, "", sides.selection, side.scratch), side.scratch)
        for tree, side in zip(two_trees(*stored), loaded, strict=True)
    )
    return Sides(ours, theirs, "", sides.selection)
