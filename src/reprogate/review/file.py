"""Review one file against lines of bundles."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from reprogate.attest.statement import REBUILD, build_type_of, dig
from reprogate.compare.result import ERROR
from reprogate.errors import ClaimError, ReprogateError
from reprogate.report.review import FAILED, VERIFIED, Claim, Row
from reprogate.review.builds import Builds
from reprogate.review.claims import CLAIM_TYPES, Subject, check_claim
from reprogate.review.policy import Policy
from reprogate.signing.bundles import unverified_statement
from reprogate.signing.envelope import read_envelope
from reprogate.signing.interface import Signed


class Line(NamedTuple):
    """A line, and what it says of itself. That only sorts the lines: nothing is believed until it is verified."""

    text: str
    is_claim: bool
    is_build: bool
    name: str
    sha256: str
    target: str


def known_lines(texts: list[str]) -> list[Line]:
    """Sorted, so that the order in the file decides nothing."""
    lines = []
    for text in sorted(filter(read_envelope, set(texts))):
        statement = unverified_statement(text)
        subject = dig(statement, "subject", 0)
        target = dig(statement, "predicate", "buildDefinition", "externalParameters", "target")
        is_claim = build_type_of(statement) in CLAIM_TYPES
        lines.append(
            Line(
                text,
                is_claim,
                build_type_of(statement) == REBUILD,
                str(dig(subject, "name")),
                str(dig(subject, "digest", "sha256")),
                str(target),
            )
        )
    return lines


def review_file(
    row: Row,
    lines: list[Line],
    subject: Subject,
    policy: Policy,
    builds: Builds,
    also: Callable[[Claim], None] | None = None,
) -> Row:
    """Fill in the row. `subject` is touched only once a signature holds: it may download what a statement names."""
    failures: list[tuple[int, ReprogateError]] = []
    seen: set[Signed] = set()
    for line in lines:
        progress = 2 * line.is_claim + (line.name == row.name)
        try:
            signed = policy.authenticate(line.text)
            # One genuine line can be spelled in any number of ways.
            if signed in seen:
                continue
            seen.add(signed)
            row.sha256 = subject.digests.sha256
            progress += 4 * (line.is_claim and line.sha256 == row.sha256)
            claim = check_claim(signed, subject)
            policy.admit(claim)
            if also:
                also(claim)
            row.claims.append(replace(claim, built_from=builds.built_from(claim)))
        except ReprogateError as error:
            failures.append((progress, error))
    row.claims.sort(key=lambda claim: (claim.signed.signer, str(claim.signed.time), claim.target))
    shortfall = _shortfall(row.claims, failures, policy)
    row.status = VERIFIED if not shortfall else FAILED if isinstance(shortfall, ClaimError) else ERROR
    row.reason = str(shortfall or "")
    return row


def _shortfall(
    claims: list[Claim], failures: list[tuple[int, ReprogateError]], policy: Policy
) -> ReprogateError | None:
    too_few = policy.too_few(claims)
    if not too_few:
        return None
    # A line that could not be checked might have been enough. Otherwise the one that came closest says most.
    if unchecked := [error for _, error in failures if not isinstance(error, ClaimError)]:
        return unchecked[0]
    if claims:
        return too_few
    if failures:
        return max(failures, key=lambda failure: failure[0])[1]
    return ClaimError("The bundle holds no signed statement.", "Download it again.")
