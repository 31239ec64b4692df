"""Run one target's build, and write its record."""

import os
from functools import cached_property
from pathlib import Path

from packageurl import PackageURL

from reprogate import log
from reprogate.attest.record import FILE_NAME, BuildRecord, Dependency, write_record
from reprogate.attest.results import checked_cpe
from reprogate.digests import file_sha256
from reprogate.errors import ReprogateError
from reprogate.job.artifacts import Artifact
from reprogate.job.ledger import slug
from reprogate.job.services import Services
from reprogate.job.targets import Target
from reprogate.published.interface import Registry
from reprogate.published.places import is_registry, open_registry
from reprogate.rebuild import steps
from reprogate.rebuild.build import build
from reprogate.rebuild.definition import Definition
from reprogate.rebuild.definition_file import expanded
from reprogate.rebuild.failures import Waiting
from reprogate.rebuild.fetch import Fetcher
from reprogate.rebuild.fields import without_secret
from reprogate.rebuild.infer import Checkout, full_name, infer
from reprogate.rebuild.platforms import this_platform
from reprogate.rebuild.runners import HOST, Runner, choose_runner
from reprogate.source.git import Repository, public_remote

_ECOSYSTEMS = {"cargo": "cratesio", "gem": "rubygems"}


class Builder:
    def __init__(self, services: Services) -> None:
        self._services, self._settings = services, services.settings
        self._fetcher = Fetcher(services.access, allow_local=self._settings.host or bool(self._settings.git_url))
        self._outputs: dict[str, list[Path]] = {}
        self.platform = this_platform(in_container=not self._settings.host)

    @cached_property
    def _runner(self) -> Runner:
        return choose_runner(self._settings.host, self._settings.engine, self._services.env)

    def places_for(self, package: PackageURL) -> tuple[str, ...]:
        if not self._settings.against and package.type not in ("pypi", "npm", "cargo", "gem", "maven"):
            raise ReprogateError(f"{package} is in no registry that is known here.", "Say where it is with --against.")
        return self._settings.against or (_own_registry(package),)

    def folder_of(self, target: Target) -> Path:
        identity = f"{target.label} {target.written.platform if target.written else None}"
        return self._settings.output_dir / "builds" / slug(identity, target.label.removeprefix("pkg:"))

    def blank_record(self, target: Target) -> BuildRecord:
        """What is known before the build."""
        package, written = target.package, target.written
        assert package
        record = BuildRecord(
            ecosystem=_ECOSYSTEMS.get(package.type, package.type), package=full_name(package), version=package.version
        )
        record.platform = (written and written.platform) or self.platform
        try:
            record.cpe = checked_cpe(written.cpe) if written and written.cpe else None
        except ValueError as error:
            log.warn(f"{target.path}: `cpe` is left out. {error}")
        return record

    def definition_of(self, target: Target) -> Definition:
        """In its full form, with the command's options applied."""
        settings = self._settings
        assert target.package
        written = target.written or infer(target.package, self._registry(target.package), self._checkout())
        changes = {"image": settings.image, "timeout": settings.timeout}
        return expanded(written).model_copy(update={key: value for key, value in changes.items() if value})

    def build(self, target: Target) -> list[Artifact]:
        if missing := [need for need in target.needs if need not in self._outputs]:
            raise Waiting(f"It needs the output of {missing[0]}, which was not built.", "Build the two in one call.")
        needed = [path for need in target.needs for path in self._outputs[need]]
        runner, definition, folder = self._runner, self.definition_of(target), self.folder_of(target)
        where = "on the host" if runner.name == HOST else f"in {definition.image}"
        log.info(f"Building {target.label} from {definition.source}, {where}")
        (folder / FILE_NAME).unlink(missing_ok=True)
        built = build(definition, needed, self._fetcher, runner, folder)

        record = self.blank_record(target)
        record.outputs = {path.name: file_sha256(path) for path in built.outputs}
        record.runner, record.started, record.finished = runner.name, built.started, built.finished
        record.dependencies = _dependencies(definition, built.images, needed)
        record.build, record.stabilizers = definition.as_written(), definition.stabilizers
        record.steps = [step._asdict() for step in steps.steps(definition)]
        pinned = [
            f"{name}@sha256:{digest}" for name, digest in built.images.items() if not name.startswith("localhost/")
        ]
        record.dockerfile = steps.dockerfile(
            definition.model_copy(update={"image": pinned[0]} if pinned else {}), (p.name for p in needed)
        )
        if target.written and target.path:
            record.written, record.config_source = target.written.as_written(), _config_source(target.path)
        write_record(folder / FILE_NAME, record)
        self._outputs[target.label] = built.outputs
        return [Artifact(path, record, is_observed=True) for path in built.outputs]

    def _registry(self, package: PackageURL) -> Registry:
        """Where the package is looked up: the first registry among `against`, or else its own."""
        named = [spec for spec in self._settings.against if is_registry(spec)]
        return open_registry(named[0] if named else _own_registry(package), self._services.access)

    def _checkout(self) -> Checkout | None:
        url, ref = self._settings.git_url, self._settings.ref
        if not url:
            return None
        url = url if "://" in url else Path(url).resolve().as_uri() if Path(url).exists() else public_remote(url) or url
        try:
            without_secret(url)
        except ValueError as error:
            raise ReprogateError(f"--git: {error}") from None
        return url, self._fetcher.commit_of(url, ref), self._settings.source_subdir


def _own_registry(package: PackageURL) -> str:
    """With a colon, so that it cannot be taken for a folder."""
    return _ECOSYSTEMS.get(package.type, package.type) + ":"


def _dependencies(definition: Definition, images: dict[str, str], needed: list[Path]) -> list[Dependency]:
    source = definition.source
    by_sha256 = {source.sdist: source.sha256} if source.sdist and source.sha256 else {}
    by_sha256 |= (
        images | {item.url: item.sha256 for item in definition.inputs} | {p.name: file_sha256(p) for p in needed}
    )
    found = [Dependency(name=name, digest={"sha256": digest}) for name, digest in by_sha256.items()]
    if source.commit:
        found.insert(
            0,
            Dependency(
                name=f"git+{source.git}", digest={"sha1" if len(source.commit) == 40 else "gitCommit": source.commit}
            ),
        )
    return found


def _config_source(path: Path) -> dict[str, str]:
    """Repository and commit only if that commit holds this very file."""
    try:
        with Repository(path.parent) as repository:
            inside = os.path.relpath(path.resolve(), repository.work_tree)
            commit, url = repository.resolve("HEAD").oid, repository.origin()
            if url and repository.file(commit, inside) == path.read_bytes():
                return {"repository": url, "ref": commit, "path": inside}
    except ReprogateError:
        pass
    return {"path": path.name}
