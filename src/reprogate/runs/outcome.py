"""Everything that one run found and did."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from reprogate.base.errors import ReprogateError
from reprogate.base.text import plural
from reprogate.compare.result import DIFFERENT, EQUIVALENT, ERROR, VERDICTS, Comparison
from reprogate.stabilize.rules import rule_name
from reprogate.stabilize.selection import Selection

if TYPE_CHECKING:
    from reprogate.check.result import CheckResult
    from reprogate.companions.checking import CheckedList

_IS = {ERROR: "not judged"}
REPORT_JSON, REPORT_HTML = "report.json", "report.html"


class Criteria(NamedTuple):
    """What a run must show in order to pass."""

    require: str = EQUIVALENT
    require_all: bool = False
    fail_on_difference: bool = True


class Skipped(NamedTuple):
    path: str
    reason: str


class Unmatched(NamedTuple):
    """A published file that has no rebuilt twin."""

    name: str
    location: str


class Outcome:
    def __init__(self, files: Iterable[Comparison] = (), error: ReprogateError | None = None) -> None:
        self.files = list(files)
        # What stopped the run, as against what stopped one file.
        self.error = error
        self.criteria = Criteria()
        self.selection = Selection()
        self.skipped: list[Skipped] = []
        self.unmatched: list[Unmatched] = []
        self.lists: list[CheckedList] = []
        self.bundles: list[Path] = []
        self.asset_urls: list[str] = []
        # What this run posted to GitHub's attestation store.
        self.attestation_urls: list[str] = []
        self.results: Path | None = None
        self.results_signatures: list[Path] = []
        # The reports that the results file points to.
        self.diffs: list[Path] = []
        self.signer: str | None = None
        self.check: CheckResult | None = None

    @classmethod
    @contextmanager
    def of(cls, criteria: Criteria) -> Iterator["Outcome"]:
        """An error within the block ends it and goes into the outcome, with all that was found until then."""
        outcome = cls()
        outcome.criteria = criteria
        try:
            yield outcome
        except ReprogateError as error:
            outcome.error = error

    @property
    def verdict(self) -> str:
        if self.error or not self.files:
            return ERROR
        return max((file.verdict for file in self.files), key=VERDICTS.index)

    @property
    def passed(self) -> bool:
        return self.verdict not in (DIFFERENT, ERROR) and not self.shortfall

    @property
    def exit_code(self) -> int:
        if self.verdict == ERROR:
            return 2
        return 0 if self.passed or not self.criteria.fail_on_difference else 1

    @property
    def shortfall(self) -> str:
        """Why the run fails although no file differs."""
        if false_lists := sum(bool(checked.false) for checked in self.lists):
            return f"{plural(false_lists, 'checksum list is', 'checksum lists are')} false"
        if self.verdict == EQUIVALENT and self.criteria.require != EQUIVALENT:
            return "identical is required"
        if self.criteria.require_all and self.unmatched:
            files = plural(len(self.unmatched), "published file")
            return f"`require-all` is set, and there is no rebuilt twin of {files}"
        return ""

    @property
    def headline(self) -> str:
        counts = [(sum(file.verdict == verdict for file in self.files), verdict) for verdict in reversed(VERDICTS)]
        text = (
            ", ".join(f"{plural(count, 'file')} {_IS.get(verdict, verdict)}" for count, verdict in counts if count)
            or "nothing was compared"
        )
        return f"{text}, but {self.shortfall}" if self.shortfall else text

    def remarks(self) -> Iterator[str]:
        """What every report says about the run as a whole."""
        yield from self.selection.described()
        yield from (f"Skipped {file.path}: it is {file.reason}." for file in self.skipped)
        yield from (f"Published, but not rebuilt and so not checked: {file.location}" for file in self.unmatched)
        yield from (line for checked in self.lists for line in checked.described())
        yield from self.check.described() if self.check else ()

    def warnings(self) -> list[str]:
        if any(file.error for file in self.files) or not self.files:
            return []
        applied = set().union(*(file.applied for file in self.files))
        return [
            f"Rule {number} ({rule}) matches nothing. Its paths must match an entry's whole name."
            for number, rule in enumerate(self.selection.rules, 1)
            if rule_name(number) not in applied
        ]
