"""Fetch each artifact's published twin, and compare the two."""

import shutil
import tempfile
from collections.abc import Callable
from contextlib import closing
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
from reprogate.published.identity import identify
from reprogate.published.interface import Identity, Place, Twin
from reprogate.rebuild.notes import build_notes
from reprogate.rebuild.package_check import check_package
from reprogate.results.collector import ResultsCollector
from reprogate.runs.steps.artifacts import Artifact
from reprogate.runs.steps.preload import preload
from reprogate.runs.steps.waiting import Waiter
from reprogate.stabilize.options import StabilizerOptions


class Found(NamedTuple):
    place: Place
    twin: Twin


class _Done(NamedTuple):
    result: Comparison
    published: Path | None
    package: Identity | None


class TwinComparer:
    def __init__(
        self, stabilizers: StabilizerOptions, limits: Limits, waiter: Waiter, results: ResultsCollector
    ) -> None:
        self._stabilizers, self._limits = stabilizers, limits
        self._waiter, self._results = waiter, results
        self.found: list[Found] = []

    def compare_all(self, artifacts: list[Artifact], places: list[Place]) -> list[Comparison]:
        """Several at once, and one more than there are cores, so that downloads overlap with comparing."""
        tasks = [(artifact, place) for artifact in artifacts for place in places]
        results = []
        preload()
        with tempfile.TemporaryDirectory(prefix="reprogate-") as folder, log.progress("Comparing"):
            jobs = (self._job(*task, Path(folder, str(number))) for number, task in enumerate(tasks))
            with closing(several_at_once(jobs, min(len(tasks), cores() + 1, MOST_AT_ONCE))) as finished:
                for number, ((artifact, _), done) in enumerate(zip(tasks, finished, strict=True)):
                    results.append(self._recorded(artifact, done))
                    shutil.rmtree(Path(folder, str(number)), ignore_errors=True)
                    log.status(f"Compared {len(results)} of {len(tasks)}")
        return results

    def _job(self, artifact: Artifact, place: Place, folder: Path) -> Callable[[], _Done]:
        """The twin is looked up here, where listings are remembered. The rest may run in another process."""
        path = artifact.path
        options = CompareOptions(self._stabilizers.selection(artifact.record.stabilizers.selection()), self._limits)

        def failed(error: ReprogateError) -> _Done:
            result = Comparison(Side(path.name, str(path)), Side(path.name, place.label), error=error)
            return _Done(result, None, identify(path))

        def fetch_and_compare() -> _Done:
            try:
                published = self._waiter.until_found(lambda: place.fetch(twin, folder))
            except ReprogateError as error:
                return failed(error)
            result = compare(path, published, options, Side(twin.name, twin.url, twin.uploaded), explain=explain)
            return _Done(result, published, twin.package or identify(path))

        try:
            twin = self._waiter.until_found(lambda: place.find(path))
            check_package(path, artifact.record, twin)
        except ReprogateError as error:
            return partial(failed, error)
        self.found.append(Found(place, twin))
        folder.mkdir()
        return fetch_and_compare

    def _recorded(self, artifact: Artifact, done: _Done) -> Comparison:
        record, (result, published, package) = artifact.record, done
        if not record.package and package:
            record.ecosystem, record.package, record.version = package.ecosystem, package.name, package.version
        result.notes += (*build_notes(result, record, artifact.is_observed), *artifact.notes)
        self._results.compared(result, record, artifact.path, published)
        return result
