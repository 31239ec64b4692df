"""Compare source archives with their commit: ones that a person named, or assets of the release."""

import tempfile
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from reprogate.attest.companions import companion_kind
from reprogate.compare.result import Comparison, Side
from reprogate.compare.verdict import Method
from reprogate.digests import file_sha256
from reprogate.errors import ReprogateError
from reprogate.github.releases import Asset, Release
from reprogate.job.pairs import fetched
from reprogate.job.services import Services
from reprogate.published.interface import MissingTwin
from reprogate.source.proof import SourceRequest, prove_source


def prove_named(services: Services, where: str, method: Method) -> Comparison:
    with fetched(where, "", services.settings) as (path, twin):
        if not twin.location.lower().startswith(("http://", "https://")):
            twin = twin._replace(location=path.resolve().as_uri())
        result = prove_source(path, twin, _request(services, services.settings.ref), method)
    if services.settings.upload and result.published.digests:
        release = services.upload_target()
        if result.source and result.source.ref != f"refs/tags/{release.tag}":
            raise ReprogateError(
                f"{services.settings.ref} is not the tag of the {release}.", f"Give --ref {release.tag}."
            )
        result.published = _as_asset(release, result.published)
    return result


def prove_assets(services: Services, method: Method) -> list[Comparison]:
    if not services.settings.source_assets:
        return []
    release, results = services.patience.until_found(services.release), []
    assets = [
        a
        for glob in services.settings.source_assets
        for a in services.patience.until_found(partial(_matching, release, glob))
    ]
    for asset in dict.fromkeys(assets):
        with tempfile.TemporaryDirectory(prefix="reprogate-") as folder:
            release.download(asset, Path(folder, "asset"))
            twin = Side(asset.name, asset.url, asset.uploaded)
            results.append(
                prove_source(Path(folder, "asset"), twin, _request(services, f"refs/tags/{release.tag}"), method)
            )
    return results


def _matching(release: Release, glob: str) -> list[Asset]:
    assets = release.assets(refresh=True)
    names = {asset.name for asset in assets}
    named = (asset for asset in assets if fnmatchcase(asset.name, glob) or asset.label == glob)
    found = [asset for asset in named if not companion_kind(asset.name, names, partial(release.small_content, asset))]
    if not found:
        advice = "`source-assets` takes names of uploaded assets. GitHub's own 'Source code' links are none."
        raise MissingTwin(glob, str(release), names, advice)
    return found


def _request(services: Services, ref: str) -> SourceRequest:
    settings = services.settings
    # In a workflow the checkout is the run's own repository, unless the user points at another.
    is_own = services.repo and (settings.repo or settings.git == Path())
    url = f"{services.context.server_url}/{services.repo}" if is_own else None
    return SourceRequest(
        settings.git, ref, url, settings.source_subdir, settings.allow_omitted, settings.allow_generated
    )


def _as_asset(release: Release, twin: Side) -> Side:
    """A bundle on a release must be about the release's own copy."""
    asset = release.find(twin.name)
    if not asset:
        raise MissingTwin(
            twin.name, str(release), (other.name for other in release.assets()), "Upload the archive first."
        )
    with tempfile.TemporaryDirectory(prefix="reprogate-") as folder:
        release.download(asset, Path(folder, "asset"))
        if not twin.digests or file_sha256(Path(folder, "asset")) != twin.digests.sha256:
            raise ReprogateError(f"The {release} has another {asset.name}.", "Download that one, and check it.")
    return twin._replace(name=asset.name, location=asset.url)
