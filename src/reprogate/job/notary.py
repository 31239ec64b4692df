"""Sign statements, write them, and attach them to the release."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reprogate import log
from reprogate.attest.equivalence import equivalence_statement
from reprogate.attest.rebuild import rebuild_statement
from reprogate.attest.source import source_statement
from reprogate.attest.statement import Json, Witness, same_claim, serialized
from reprogate.compare.result import Comparison
from reprogate.errors import ReprogateError
from reprogate.files import write_file
from reprogate.github.releases import AssetChanged, Release
from reprogate.job.artifacts import Artifact
from reprogate.job.services import Services
from reprogate.report.outcome import Outcome
from reprogate.signing import bundles
from reprogate.signing.choose import choose_signer
from reprogate.signing.interface import Signer

_MERGE_TRIES = 5
_UNSIGNED = "set `sign: none` to compare without signing."


class Notary:
    """Making one checks all that could stop it later, so that a run fails before its work and before it signs."""

    def __init__(self, services: Services) -> None:
        self._settings = services.settings
        self._witness = Witness.of(services.context, services.is_action)
        self._bundle_name = _checked_bundle_name(self._settings.bundle_name)
        self._signer = _signer(services)
        self._release: Release | None = None
        if self._signer and self._settings.upload:
            self._release = services.upload_target()
            self._release.require_writable()
            repository = f"{self._release.server_url}/{self._release.present_repo}"
            self._witness = replace(self._witness, release=self._release.tag, release_repository=repository)

    def attest(self, outcome: Outcome, artifacts: Iterable[Artifact] = ()) -> None:
        """Nothing is signed in a run that fails, and an artifact only if it matched in every place."""
        if not self._signer or outcome.exit_code:
            return
        failed = {file.rebuilt.name for file in outcome.files if not file.meets(outcome.require)}
        by_path = {str(artifact.path): artifact for artifact in artifacts}
        wanted: dict[str, list[Json]] = {}
        for file in outcome.files:
            if file.rebuilt.name not in failed:
                statements = wanted.setdefault(self._bundle_name or file.rebuilt.name + bundles.SUFFIX, [])
                statements += (new for new in self._statements(file, by_path) if new not in statements)
        signed = {name: self._signed(self._signer, name, about) for name, about in wanted.items()}
        outcome.signer = self._signer.name
        for name, lines in signed.items():
            path = self._settings.output_dir / name
            write_file(path, bundles.joined([*self._uploaded(name), *_saved(path), *lines]))
            outcome.bundles += [] if path in outcome.bundles else [path]
        if self._release:
            for name, lines in signed.items():
                outcome.asset_urls.append(self._upload(self._release, name, lines))

    def _statements(self, file: Comparison, artifacts: dict[str, Artifact]) -> list[Json]:
        if file.source:
            return [source_statement(file, self._witness)]
        artifact = artifacts[file.rebuilt.location]
        return [
            equivalence_statement(file, self._witness),
            rebuild_statement(file, artifact.record, self._witness, artifact.is_observed),
        ]

    def _signed(self, signer: Signer, name: str, statements: list[Json]) -> list[str]:
        """A line for each statement. One that this signer made in an earlier run is not signed again."""
        earlier = [*self._uploaded(name), *_saved(self._settings.output_dir / name)]
        claims = [(line, bundles.unverified_statement(line)) for line in earlier]
        lines = []
        for statement in statements:
            line = next((line for line, claim in claims if same_claim(claim, statement) and signer.made(line)), None)
            lines += [line] if line else signer.sign([serialized(statement)])
        return lines

    def _uploaded(self, name: str) -> list[str]:
        return bundles.lines_of(self._release.read(name) or b"") if self._release else []

    def _upload(self, release: Release, name: str, lines: list[str]) -> str:
        # The jobs of a matrix may share one asset.
        for _ in range(_MERGE_TRIES - 1):
            try:
                return release.put(name, bundles.joined([*self._uploaded(name), *lines]))
            except AssetChanged as change:
                log.info(f"{change.message} Merging again.")
        return release.put(name, bundles.joined([*self._uploaded(name), *lines]))


def _signer(services: Services) -> Signer | None:
    settings, context = services.settings, services.context
    keyless = settings.sign in (None, "sigstore") and not settings.key
    if keyless and context.is_from_fork and not services.env.get("ACTIONS_ID_TOKEN_REQUEST_URL"):
        raise ReprogateError(
            "This is a pull request from a fork, and GitHub gives those no identity to sign with.",
            f"On pull requests, {_UNSIGNED}",
        )
    signer = choose_signer(settings.sign, settings.key, settings.trust_config, services.env)
    # A trust configuration may well name the public instance, so having one is no consent.
    if signer and keyless and context.in_workflow and context.repo and not settings.allow_public_log:
        is_public = context.is_public if context.is_public is not None else services.github.is_public(context.repo)
        if not is_public:
            raise ReprogateError(
                f"{context.repo} is a private repository, and Sigstore's public log would show its name for ever.",
                f"Set `allow-public-log: true` to accept that, sign with `sign: key`, or {_UNSIGNED}",
            )
    return signer


def _saved(path: Path) -> list[str]:
    return bundles.read_lines(path) if os.access(path, os.F_OK) and not path.is_symlink() else []


def _checked_bundle_name(name: str | None) -> str | None:
    """With the suffix by which reviewers and Scorecard find it, and by which it cannot be some other asset."""
    if not name:
        return None
    if "/" in name or "\\" in name or not name.isprintable():
        raise ReprogateError(
            f"`bundle-name` must be a file name, and {name} is not.", "Put the folder in `output-dir`."
        )
    return name if name.endswith(".intoto.jsonl") else name.removesuffix(".jsonl") + ".intoto.jsonl"
