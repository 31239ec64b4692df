"""A release on loopback, and statements for it that a test may change before they are truly signed."""

import json

import pytest

from reprogate.attest.equivalence import equivalence_statement
from reprogate.attest.rebuild import rebuild_statement
from reprogate.attest.source import source_statement
from reprogate.attest.statement import Author
from reprogate.cli.options import filled
from reprogate.compare.result import Side, SourceProof
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.github.context import Context
from reprogate.rebuild.record import BuildRecord, Dependency
from reprogate.runs.verify import VerifyOptions, run_review
from reprogate.signing import keys
from reprogate.signing.choose import choose_signer
from reprogate.stabilize.selection import select
from support.command import write
from support.github import REPO, LocalGitHub
from support.reviewing import HOME, NAME, PUBLISHED, REBUILT, SERVER, TAG, download_url
from support.server import LocalServer
from support.sigstore import LocalSigstore


class Desk:
    """It reviews in this process, which keeps the tests quick."""

    def __init__(self, folder, github, registry):
        self.folder, self.github, self.registry = folder, github, registry
        self.env = {"GITHUB_API_URL": github.api_url, "GITHUB_SERVER_URL": SERVER}
        self.release = github.add_release(TAG, {NAME: PUBLISHED})
        self.keys = {name: str(keys.generate(folder / f"{name}.key")) for name in ("ours", "second", "stranger")}

    def in_registry(self, name=NAME, data=PUBLISHED):
        self.registry.files[f"/{name}"] = data
        return f"{self.registry.url}/{name}"

    def compared(self, target=None, name=NAME, rebuilt=REBUILT, published=PUBLISHED, **choice):
        pair = write(self.folder / "a" / name, rebuilt), write(self.folder / "b" / name, published)
        return compare(*pair, CompareOptions(select(**choice)), Side(name, target or download_url(name=name)))

    def equivalence(self, target=None, author=None, **more):
        return equivalence_statement(self.compared(target, **more), author or Author())

    def source(self, repository=HOME, ref=f"refs/tags/{TAG}", target=None):
        result = self.compared(target)
        result.source = SourceProof(repository, ref, "c" * 40, "d" * 40, "", "", [], [], {})
        return source_statement(result, Author())

    def rebuild(self, commit="c", runner="docker", is_observed=True, author=None, **more):
        source = Dependency(name=f"git+{HOME}", digest={"sha1": commit * 40})
        record = BuildRecord(runner=runner, dependencies=[source])
        return rebuild_statement(self.compared(**more), record, author or Author(), is_observed)

    def publish(self, *statements, key="ours", signer=None):
        signer = signer or choose_signer("key", str(self.folder / f"{key}.key"), None, {})
        lines = signer.sign([json.dumps(statement).encode() for statement in statements])
        self.release.add(f"{len(self.release.assets)}.intoto.jsonl", "\n".join(lines).encode())
        return self

    def put(self, name, data, label=None):
        """None takes the asset away."""
        self.release.assets[:] = [asset for asset in self.release.assets if asset.name != name]
        return data is not None and self.release.add(name, data, label)

    def review(self, file=None, data=PUBLISHED, repo=REPO, **options):
        options = {"trusted_keys": (self.keys["ours"], self.keys["second"])} | options
        files = [write(self.folder / "download" / file, data)] if file else []
        return run_review(filled(VerifyOptions, options | {"release": f"{repo}@{TAG}"}), files, Context(self.env))

    def said(self, *file, **options):
        """The verdict, and then every reason."""
        review = self.review(*file, **options)
        return " ".join(filter(None, [review.verdict, *(row.reason for row in review.rows), str(review.error or "")]))


@pytest.fixture(scope="module")
def servers():
    with LocalGitHub() as github, LocalServer() as registry:
        yield github, registry


@pytest.fixture
def desk(tmp_path, servers):
    github, registry = servers
    for state in (github.releases, github.former_names, github.requests, registry.files, registry.requests):
        state.clear()
    return Desk(tmp_path, github, registry)


@pytest.fixture
def workflow(desk):
    """Gives a keyless signer with these claims. `workflow.trust` are the options with which to verify it."""
    desk.env["GITHUB_SERVER_URL"] = "https://github.com"  # As the certificates have it.
    with LocalSigstore() as sigstore:
        sigstore.write_trust_config(config := desk.folder / "trust.json")

        def workflow(repository=REPO, ref=f"refs/tags/{TAG}", **claims):
            sigstore.claims.update(repository=repository, ref=ref, **claims)
            return choose_signer("sigstore", None, config, sigstore.env())

        workflow.trust = {"trust_config": config, "trusted_keys": ()}
        yield workflow
