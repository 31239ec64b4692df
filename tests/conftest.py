import pytest
from hypothesis import HealthCheck, settings

from reprogate.archive.limits import Limits
from reprogate.compare.result import Side
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.explain.explainer import explain
from reprogate.stabilize.selection import select
from support.command import write
from support.github import LocalGitHub
from support.runner import Job
from support.server import LocalServer
from support.sigstore import LocalSigstore
from support.workshop import Workshop

settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def job(tmp_path):
    with LocalGitHub() as github, LocalSigstore() as sigstore:
        yield Job(tmp_path, github, sigstore)


@pytest.fixture
def judge(tmp_path):
    """Compare two files' bytes both ways round. The result's `text` is what a person would be told."""

    def judge(name, rebuilt, published, limits=None, uploaded=None, **choice):
        pair = write(tmp_path / "rebuilt" / name, rebuilt), write(tmp_path / "published" / name, published)
        options = CompareOptions(select(**choice), limits or Limits())
        result = compare(*pair, options, Side(name, "published", uploaded), explain=explain)
        assert compare(*reversed(pair), options).verdict == result.verdict
        result.text = str(result.error or [(d.path, d.detail) for d in result.differences])
        return result

    return judge


@pytest.fixture
def shop(tmp_path):
    with LocalServer() as server:
        yield Workshop(tmp_path, server)
