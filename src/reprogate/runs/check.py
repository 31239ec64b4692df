"""Build the current commit twice, compare as the gate would, and find out why the builds differ."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

from reprogate.archive.limits import Limits
from reprogate.base import log
from reprogate.base.errors import ReprogateError
from reprogate.base.git_env import without_repository
from reprogate.check import variations
from reprogate.check.builder import Builder, remove
from reprogate.check.clones import Commit, checked_out, clone
from reprogate.check.conditions import Machine
from reprogate.check.plan import Plan, plan_for, with_tools
from reprogate.check.result import CheckResult
from reprogate.check.search import Symptom, search
from reprogate.compare.result import ERROR
from reprogate.compare.verdict import CompareOptions
from reprogate.ecosystems.checkout import Checkout
from reprogate.rebuild.failures import BuildFailed, TimedOut
from reprogate.runs.outcome import Criteria, Outcome, Skipped
from reprogate.runs.steps.artifacts import find_artifacts
from reprogate.runs.steps.two_builds import compare_builds, symptoms_of
from reprogate.stabilize.options import RULES_OF_A_CHECKOUT, StabilizerOptions
from reprogate.stabilize.selection import Selection


class CheckOptions(NamedTuple):
    command: tuple[str, ...] = ()
    artifacts: tuple[str, ...] = ()
    vary: tuple[str, ...] = ()
    no_vary: tuple[str, ...] = ()
    timeout: int = 1800
    # By default a new temporary folder, so that nothing is written in the checkout.
    output_dir: Path | None = None
    criteria: Criteria = Criteria()
    stabilizers: StabilizerOptions = StabilizerOptions()
    limits: Limits = Limits()


def run_check(options: CheckOptions, env: Mapping[str, str], *, every_digest: bool) -> Outcome:
    with Outcome.of(options.criteria) as outcome, ExitStack() as exits:
        temporary = exits.enter_context(tempfile.TemporaryDirectory(prefix="reprogate-"))
        result = outcome.check = CheckResult()
        scratch, wanted = Path(temporary).resolve(), variations.chosen(options.vary, options.no_vary)
        commit = checked_out(Path.cwd())
        plan, outcome.selection = _read_commit(commit, options, scratch / "settings")
        result.commit, result.command = commit.id, plan.shown
        env = with_tools(plan, without_repository(env), scratch)
        machine = Machine(scratch, commit.top.name or "project", env, wanted, plan.tools)
        exits.enter_context(closing(machine))
        # Both change if faketime has to be given up.
        result.varied, result.not_varied = machine.possible, machine.shortcomings
        out = _output_folder(options.output_dir)

        def find(patterns: tuple[str, ...]) -> list[Path]:
            paths, outcome.skipped = _find_built(patterns, out)
            return paths

        builder = Builder(commit, plan, machine, find, out, options.timeout)
        result.logs = builder.logs
        _announce(plan)
        try:
            first, second = builder.build((), out / "first"), builder.build_with_all_varied(out / "second")
        except (BuildFailed, TimedOut):
            builder.show_end_of_log()
            raise
        comparing = CompareOptions(outcome.selection, options.limits, every_digest)
        outcome.files = compare_builds(first, second, comparing)

        def trial(varied: Sequence[str]) -> set[Symptom]:
            files = compare_builds(
                first, builder.build(varied, scratch / "trial"), comparing._replace(every_digest=False)
            )
            return symptoms_of(files, options.criteria.require)

        if not outcome.passed and outcome.verdict != ERROR:
            log.info("The builds differ. Building again, to find out why")
            symptoms = symptoms_of(outcome.files, options.criteria.require)
            try:
                found = search(machine.possible, symptoms, trial, counts_time=variations.TIME in wanted)
                result.variations, result.differs_unvaried = found
            except ReprogateError as error:
                result.variations, result.why_unfinished = None, str(error)
    return outcome


def _read_commit(commit: Commit, options: CheckOptions, top: Path) -> tuple[Plan, Selection]:
    """The gate would see only what is committed, and would read the commit's rules file."""
    clone(commit.top, commit.id, top)
    if not (top / commit.folder).is_dir():
        raise ReprogateError(f"The commit has no folder {commit.folder}.", "Commit it, or run this from the top.")
    plan = plan_for(top / commit.folder, options.command, options.artifacts)
    for warning in Checkout(top / commit.folder).warnings_about(plan.artifacts):
        log.warn(warning)
    rules = options.stabilizers.rules or next(filter(Path.exists, (top / path for path in RULES_OF_A_CHECKOUT)), None)
    selection = options.stabilizers._replace(rules=rules).selection()
    remove(top)
    return plan, selection


def _output_folder(given: Path | None) -> Path:
    folder = given.absolute() if given else Path(tempfile.mkdtemp(prefix="reprogate-check-"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ReprogateError(f"Cannot make the folder {given}: {error.strerror}.", "Choose another --out.") from None
    return folder


def _find_built(patterns: tuple[str, ...], out: Path) -> tuple[list[Path], list[Skipped]]:
    try:
        return find_artifacts(patterns, out)
    except ReprogateError as error:
        advice = error.advice.removeprefix("Build first, and give paths from the working folder. ")
        raise ReprogateError(
            f"After the build: {error.message}", f"Name its files with --artifacts. {advice}"
        ) from None


def _announce(plan: Plan) -> None:
    log.info(f"This is {plan.kind}, built with:" if plan.kind else "Building with:")
    for line in plan.shown.splitlines():
        log.info(f"    {line}")
