"""Fetch each artifact's published twin and compare the two, and notice what was published with no twin."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from reprogate import log
from reprogate.attest.companions import companion_kind
from reprogate.attest.record import BuildRecord
from reprogate.compare.result import Comparison, Side
from reprogate.compare.verdict import compare
from reprogate.errors import ReprogateError
from reprogate.job.artifacts import Artifact
from reprogate.job.ledger import Ledger
from reprogate.job.method import method_of
from reprogate.job.services import Services
from reprogate.net import NotFound
from reprogate.parallel import MOST_AT_ONCE, cores, several_at_once
from reprogate.published.identity import identify
from reprogate.published.interface import Identity, Place, Twin
from reprogate.published.release import ReleasePlace
from reprogate.rebuild.runners import HOST
from reprogate.report.outcome import Unmatched


class _Done(NamedTuple):
    result: Comparison
    published: Path | None
    package: Identity | None


class _Listing(NamedTuple):
    place: Place
    files: Callable[[], list[Twin]]


class Twins:
    def __init__(self, services: Services, ledger: Ledger) -> None:
        self._services, self._ledger = services, ledger
        self._found: list[tuple[Place, Twin]] = []

    def compare_all(self, artifacts: list[Artifact], places: list[Place]) -> list[Comparison]:
        """Several at once, and one more than there are cores, so that downloads overlap with comparing."""
        tasks = [(artifact, place) for artifact in artifacts for place in places]
        results = []
        with tempfile.TemporaryDirectory(prefix="reprogate-") as folder, log.progress("Comparing"):
            jobs = (self._job(*task, Path(folder, str(number))) for number, task in enumerate(tasks))
            with closing(several_at_once(jobs, min(len(tasks), cores() + 1, MOST_AT_ONCE))) as finished:
                for number, (task, done) in enumerate(zip(tasks, finished, strict=True)):
                    results.append(self._recorded(task[0], done))
                    shutil.rmtree(Path(folder, str(number)), ignore_errors=True)
                    log.status(f"Compared {len(results)} of {len(tasks)}")
        return results

    def _job(self, artifact: Artifact, place: Place, folder: Path) -> Callable[[], _Done]:
        """The twin is looked up here, where listings are remembered. The rest may run in another process."""
        path, patience = artifact.path, self._services.patience
        method = method_of(self._services.settings, base=artifact.record.stabilizers.selection())

        def failed(error: ReprogateError) -> _Done:
            return _Done(
                Comparison(Side(path.name, str(path)), Side(path.name, place.label), error=error),
                None,
                identify(path),
            )

        def fetch_and_compare() -> _Done:
            try:
                published = patience.until_found(lambda: place.fetch(twin, folder))
            except ReprogateError as error:
                return failed(error)
            result = compare(path, published, method, Side(twin.name, twin.url, twin.uploaded))
            return _Done(result, published, twin.package or identify(path))

        try:
            twin = patience.until_found(lambda: place.find(path))
            _check_package(artifact, twin)
        except ReprogateError as error:
            return partial(failed, error)
        self._found.append((place, twin))
        folder.mkdir()
        return fetch_and_compare

    def _recorded(self, artifact: Artifact, done: _Done) -> Comparison:
        record, (result, published, package) = artifact.record, done
        if not record.package and package:
            record.ecosystem, record.package, record.version = package.ecosystem, package.name, package.version
        result.notes += [_source_note(record, artifact.is_observed)] if record.runner else []
        if record.runner and any(difference.cause == "toolchain" for difference in result.differences):
            result.notes.append(
                "In a definition, pins go under `parameters`. `rebuild --print` shows one to start from."
            )
        result.notes += record.stabilizers.selection().described()
        self._ledger.compared(result, record, artifact.path, published)
        return result

    def unmatched(self, files: list[Comparison], built_from: Iterable[str] = ()) -> list[Unmatched]:
        """An extra platform wheel is an easy place to hide something. `built_from` are addresses of sources."""
        # By name too, since an index may tell its files apart by a query, which no address here keeps.
        checked, sources = {Unmatched(file.published.name, file.published.location) for file in files}, set(built_from)
        versions = {(place.label, twin.package): (place, twin) for place, twin in self._found}
        listings = [_Listing(place, partial(place.siblings, twin)) for place, twin in versions.values()]
        if self._services.settings.source_assets:
            release = ReleasePlace(self._services.release())
            listings.append(_Listing(release, release.twins))
        unmatched = set()
        for place, listed in listings:
            try:
                siblings = listed()
            except ReprogateError as error:
                self._warn_or_raise("Could not look for published files without a rebuilt twin.", error)
                continue
            names = {sibling.name for sibling in siblings}
            for sibling in siblings:
                file = Unmatched(sibling.name, sibling.url)
                # Globs leave a folder's hidden files out, such as the .gitignore that uv puts in dist.
                is_hidden = sibling.local and sibling.name.startswith(".")
                is_known = is_hidden or file in checked or sibling.url in sources
                if not is_known and self._needs_twin(place, sibling, names):
                    unmatched.add(file)
        return sorted(unmatched)

    def _needs_twin(self, place: Place, sibling: Twin, names: set[str]) -> bool:
        try:
            return not companion_kind(sibling.name, names, partial(place.small_content, sibling))
        except NotFound:
            return False  # It has gone, as a bundle does while another job replaces it.
        except ReprogateError as error:
            self._warn_or_raise(f"Could not look into {sibling.name}.", error)
            return True

    def _warn_or_raise(self, what: str, error: ReprogateError) -> None:
        if self._services.settings.require_all:
            raise error
        log.warn(f"{what} {error}")


def _source_note(record: BuildRecord, is_observed: bool) -> str:
    built = "Built" if is_observed else "Its build record says that it was built"
    where = "on the host, not in a container" if record.runner == HOST else f"in a container, by {record.runner}"
    source = record.dependencies[0] if record.dependencies else None
    if source and source.name.startswith("git+"):
        return f"{built} from commit {', '.join(source.digest.values())} of {source.name[4:]}, {where}."
    name = source.name.rpartition("/")[2] if source else "an unnamed source"
    return f"{built} from the sdist {name}, {where}. This does not show that the sdist matches its repository."


def _check_package(artifact: Artifact, twin: Twin) -> None:
    """Otherwise a build could pass by making some other package that does reproduce."""
    record = artifact.record
    is_packaged = record.ecosystem in ("pypi", "npm", "cratesio", "rubygems")
    if not record.package or not record.outputs or not (is_packaged or record.ecosystem == "maven" or twin.package):
        return
    found, meant = twin.package or identify(artifact.path), f"{record.package} {record.version}"
    made = f"{found.name} {found.version}" if found else "no package" if is_packaged else meant
    if _loose(made) != _loose(meant):
        raise ReprogateError(
            f"{artifact.path.name} is {made}, not {meant}.", "Check the source's commit and the definition's `package`."
        )


def _loose(spelling: str) -> str:
    return re.sub(r"[-_.]+", "-", re.sub(r"(\.0)*(\+.*)?$", "", spelling.lower(), count=1))
