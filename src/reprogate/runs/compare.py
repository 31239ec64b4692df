"""Compare what a person named: two files, two folders of files, or URLs."""

import os
from functools import partial
from pathlib import Path
from typing import NamedTuple

from reprogate.archive.limits import Limits
from reprogate.base import log
from reprogate.base.errors import ReprogateError
from reprogate.base.workers import MOST_AT_ONCE, cores, several_at_once
from reprogate.compare.result import Comparison, Side
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.explain.explainer import explain
from reprogate.runs.outcome import Criteria, Outcome
from reprogate.runs.steps.fetching import fetched, is_url
from reprogate.runs.steps.preload import preload
from reprogate.stabilize.options import StabilizerOptions


class CompareRunOptions(NamedTuple):
    criteria: Criteria = Criteria()
    stabilizers: StabilizerOptions = StabilizerOptions()
    limits: Limits = Limits()
    across_formats: bool = False
    allow_http: bool = False


def run_compare(options: CompareRunOptions, rebuilt: str, published: str, *, every_digest: bool) -> Outcome:
    with Outcome.of(options.criteria) as outcome, log.progress("Comparing"):
        outcome.selection = options.stabilizers.selection()
        comparing = CompareOptions(outcome.selection, options.limits, every_digest, options.across_formats)
        outcome.files = _compare_named(rebuilt, published, comparing, options.allow_http)
        if not is_url(rebuilt) and Path(rebuilt).is_dir():
            from reprogate.runs.steps.folder_lists import judge_lists  # Two single files need not load it.

            outcome.lists = judge_lists(outcome.files, rebuilt, published, options.allow_http)
    return outcome


def _compare_named(rebuilt: str, published: str, options: CompareOptions, allow_http: bool) -> list[Comparison]:
    for where in (rebuilt, published):
        if not is_url(where) and not os.path.lexists(where):
            raise ReprogateError(f"Cannot read {where}: No such file or directory.", "Check the path.")
    with fetched(rebuilt, "", allow_http) as (ours, our_side):
        if not ours.is_dir():
            return [_one(ours, our_side, published, options, allow_http)]
        if not (published.endswith("/") if is_url(published) else Path(published).is_dir()):
            raise ReprogateError(f"{rebuilt} is a folder, and {published} is not.", "Name two folders, or two files.")
        files = sorted(path for path in ours.rglob("*") if not path.is_dir())
        if not files:
            raise ReprogateError(f"The folder {rebuilt} holds no files.", "Build first.")
        sides = [Side(path.relative_to(ours).as_posix(), str(path)) for path in files]
        jobs = (
            partial(_one, path, side, published, options, allow_http) for path, side in zip(files, sides, strict=True)
        )
        preload()
        return list(several_at_once(jobs, min(len(files), cores(), MOST_AT_ONCE)))


def _one(path: Path, side: Side, published: str, options: CompareOptions, allow_http: bool) -> Comparison:
    try:
        with fetched(published, side.name, allow_http) as (theirs, twin):
            result = compare(path, theirs, options, twin, explain=explain)
    except ReprogateError as error:
        return Comparison(side, Side(side.name, ""), error=error)
    result.rebuilt = result.rebuilt._replace(name=side.name, location=side.location)
    return result
