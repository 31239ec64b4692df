"""Try the stabilizers that are off, and name the fewest with which the pair passes."""

import re

from reprogate.archive.errors import ArchiveError
from reprogate.archive.formats import ARCHIVE_NAME
from reprogate.archive.limits import Budget
from reprogate.archive.model import FILE
from reprogate.compare import erased
from reprogate.compare.mismatches import CHANGED, Mismatch, mismatches
from reprogate.compare.sides import Loaded, Sides
from reprogate.explain.signatures import unsigner_of
from reprogate.guards.guard import Guarded, stabilize_and_guard
from reprogate.stabilize.catalog import PASSES
from reprogate.stabilize.interface import STANDARD, Stabilizer
from reprogate.stabilize.layout import HARD_LINKS
from reprogate.stabilize.line_endings import LINE_ENDINGS
from reprogate.stabilize.selection import Selection
from reprogate.stabilize.wheel import RECORD


def helpful_stabilizers(sides: Sides, found: list[Mismatch], has_line_ends: bool) -> list[str]:
    off = [s for s in PASSES if s.tier != STANDARD and s.name not in sides.selection.enabled]
    off = [s for s in off if s is not LINE_ENDINGS or has_line_ends]
    # Those for signed programs would have to look into every entry.
    unsigners = {unsigner_of(m.published) for m in found if m.rebuilt and m.published and m.published.kind == FILE}
    has_inner = any(m.published and re.fullmatch(ARCHIVE_NAME, m.published.name, re.DOTALL) for m in found)
    off = [s for s in off if not s.unsigns or s in unsigners or has_inner]
    if not _might_pass(sides, found, off):
        return []
    every = list(dict.fromkeys(stabilizer.name for stabilizer in off))
    if (applied := _passes(sides, set(every))) is None:
        return []
    # One that changes no entry can still lift a guard.
    names = [name for name in every if name in applied or name == HARD_LINKS.name]
    # From the end, so that line-endings, the broadest, is the first to go.
    for name in reversed(names.copy()):
        if len(names) > 1 and _passes(sides, set(names) - {name}) is not None:
            names.remove(name)
    return names


def _might_pass(sides: Sides, found: list[Mismatch], off: list[Stabilizer]) -> bool:
    """A trial costs as much as the comparison. It is of no use if some content differs that no stabilizer rewrites."""
    patterns = [re.compile(s.paths, re.DOTALL) for s in (*off, RECORD) if s.rewrite or s.opens is not None]
    ours, theirs = ({entry.sha256 for entry in side.package.entries} for side in (sides.rebuilt, sides.published))
    shared = ours & theirs
    for mismatch in found:
        entry = mismatch.published or mismatch.rebuilt
        if not entry or entry.kind != FILE:
            continue
        is_only_misplaced = mismatch.change != CHANGED and (entry.sha256 in shared or len(mismatch.path) > 1)
        is_rewritten = any(pattern.fullmatch(entry.name) for pattern in patterns) or unsigner_of(entry) in off
        if not is_only_misplaced and not is_rewritten:
            return False
    return True


def _passes(sides: Sides, names: set[str]) -> set[str] | None:
    """The stabilizers that did something, if the pair passes with these enabled."""
    selection = sides.selection.plus(Selection(frozenset(names)))
    try:
        rebuilt, published = (_again(side, sides.name, selection) for side in (sides.rebuilt, sides.published))
    except ArchiveError:
        return None
    ours, theirs = rebuilt.package, published.package
    forbidden = erased.forbidden(list(erased.erasures(ours, theirs)), selection.disabled)
    return None if any(mismatches(rebuilt, published)) or any(forbidden) else ours.applied() | theirs.applied()


def _again(side: Loaded, name: str, selection: Selection) -> Guarded:
    side.scratch.budget = Budget(side.scratch.budget.limits)
    return stabilize_and_guard(side.package.archive, name, selection, side.scratch)
