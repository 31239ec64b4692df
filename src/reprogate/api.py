"""The Python API."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

from reprogate.archive.limits import Limits
from reprogate.base.digests import Digests
from reprogate.base.errors import ReprogateError
from reprogate.compare.result import Comparison, Difference
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.explain.explainer import explain
from reprogate.stabilize.files import stabilize_path
from reprogate.stabilize.options import StabilizerOptions
from reprogate.stabilize.selection import Selection

__all__ = [
    "Comparison",
    "Difference",
    "Digests",
    "ReprogateError",
    "Verification",
    "compare_files",
    "stabilize_file",
    "verify_file",
]

StrPath = str | os.PathLike[str]


class Verification(NamedTuple):
    """A claim that holds for the file."""

    verdict: str
    signer: str
    target: str
    stabilized: str
    commit: str | None
    run: str | None
    # Non-standard stabilizers, rules with their reasons, and what a source archive was excused.
    cautions: tuple[str, ...]


def compare_files(
    rebuilt: StrPath,
    published: StrPath,
    *,
    enable: Iterable[str] = (),
    disable: Iterable[str] = (),
    rules: StrPath | None = None,
) -> Comparison:
    """The verdict is identical, equivalent or different. Raises ReprogateError where there can be none."""
    options = CompareOptions(_selection(enable, disable, rules))
    result = compare(Path(rebuilt), Path(published), options, explain=explain)
    if result.error:
        raise result.error
    return result


def stabilize_file(
    file: StrPath,
    out: StrPath | None = None,
    *,
    enable: Iterable[str] = (),
    disable: Iterable[str] = (),
    rules: StrPath | None = None,
) -> Digests:
    """The digests of the stabilized form, whose bytes go to `out` if it is given. Raises ReprogateError."""
    path = Path(file)
    return stabilize_path(path, path.name, _selection(enable, disable, rules), Limits(), _path(out), every=True)


def verify_file(
    file: StrPath,
    bundle: StrPath | None = None,
    *,
    repo: str | None = None,
    identity: str | None = None,
    issuer: str | None = None,
    key: StrPath | None = None,
    signer_workflow: str | None = None,
    source_ref: str | None = None,
    require: Literal["equivalent", "identical"] = "equivalent",
    standard_only: bool = False,
    offline: bool = False,
    trust_config: StrPath | None = None,
) -> list[Verification]:
    """The claims that hold, of which there is at least one. Otherwise it raises ReprogateError, which says why."""
    from reprogate.github.context import Context
    from reprogate.review.policy import ClaimOptions, SignerOptions
    from reprogate.review.result import VERIFIED
    from reprogate.runs.verify import VerifyOptions, run_review

    if require not in ("equivalent", "identical"):
        raise ReprogateError(f"`require` cannot be {require!r}.", "Give equivalent or identical.")
    signers = SignerOptions(
        trusted_repos=_some(repo),
        trusted_keys=_some(key),
        identity=_some(identity),
        issuer=issuer,
        signer_workflow=_some(signer_workflow),
        source_ref=source_ref,
        offline=offline,
        trust_config=_path(trust_config),
    )
    options = VerifyOptions(
        bundle=tuple(map(Path, _some(bundle))), signers=signers, claims=ClaimOptions(require, standard_only)
    )
    review = run_review(options, [Path(file)], Context(os.environ))
    if review.verdict != VERIFIED:
        raise review.error or ReprogateError(review.rows[0].reason)
    return [
        Verification(
            c.verdict, c.signed.signer, c.target, c.stabilized, c.signed.commit, c.signed.run, tuple(c.cautions())
        )
        for c in review.rows[0].claims
    ]


def _selection(enable: Iterable[str], disable: Iterable[str], rules: StrPath | None) -> Selection:
    return StabilizerOptions(_names(enable), _names(disable), _path(rules)).selection()


def _names(chosen: Iterable[str]) -> tuple[str, ...]:
    return (chosen,) if isinstance(chosen, str) else tuple(chosen)


def _path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


def _some(value: StrPath | None) -> tuple[str, ...]:
    return () if value is None else (os.fspath(value),)
