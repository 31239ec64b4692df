"""What a reviewer demands of a claim, beyond that it is true."""

import re
from collections.abc import Iterable

from reprogate.compare.result import IDENTICAL
from reprogate.errors import ClaimError, ReprogateError
from reprogate.report.review import Claim
from reprogate.settings import Settings
from reprogate.signing.interface import Signed
from reprogate.signing.trust import Trust, Verifier
from reprogate.text import plural


class Policy:
    def __init__(self, settings: Settings, server_url: str, default_repo: str | None) -> None:
        self._settings, self._server_url = settings, server_url
        repos, identities, keys = settings.trusted_repos, settings.identity, settings.trusted_keys
        if default_repo and not (repos or identities or keys):
            repos = (default_repo,)
        if (settings.signer_workflow or settings.source_ref) and keys and not (repos or identities):
            raise ReprogateError("A key has no workflow or ref to check.", "Give --repo too, or drop those options.")
        trust = Trust(repos, identities, settings.issuer, keys, settings.trust_config, server_url, settings.offline)
        self._verifier = Verifier(trust)
        self._verified: dict[str, Signed] = {}

    def authenticate(self, line: str) -> Signed:
        if line not in self._verified:
            self._verified[line] = self._verifier.verify(line)
        signed = self._verified[line]
        workflows, ref = self._settings.signer_workflow, self._settings.source_ref
        if signed.issuer and workflows and not any(self._is_workflow(signed, name) for name in workflows):
            raise ClaimError(f"The bundle was signed by another workflow: {signed.signer}.")
        # A short name means a tag: more people can push a branch of that name.
        if signed.issuer and ref and signed.ref != (ref if ref.startswith("refs/") else f"refs/tags/{ref}"):
            raise ClaimError(f"The bundle was signed for another ref: {signed.ref}, not {ref}.")
        return signed

    def _is_workflow(self, signed: Signed, name: str) -> bool:
        """`name` is a file of the repository that ran, or OWNER/REPO/PATH for a reusable workflow."""
        owner, _, file = name.removeprefix(self._server_url).rpartition(".github/workflows/")
        repository = f"{self._server_url}/{owner.strip('/')}" if owner.strip("./") else signed.repository or ""
        pattern = rf"(?i:{re.escape(repository)})/\.github/workflows/{re.escape(file)}(@refs/.+|@[0-9a-f]{{40}})?"
        return bool(re.fullmatch(pattern, signed.signer, re.ASCII))

    def admit(self, claim: Claim) -> None:
        if self._settings.require == IDENTICAL and claim.verdict != IDENTICAL:
            raise ClaimError("The rebuild was equivalent, and identical is required.")
        # Disabling a stabilizer only makes a verdict stricter.
        if (
            self._settings.standard_only
            and claim.verdict != IDENTICAL
            and (claim.selection.enabled or claim.selection.rules)
        ):
            raise ClaimError(
                f"The statement relies on non-standard stabilizers. {'. '.join(claim.selection.described())}"
            )

    def too_few(self, claims: Iterable[Claim]) -> ClaimError | None:
        found, wanted = len({rebuilder(claim.signed) for claim in claims}), max(1, self._settings.min_signers)
        message = f"{plural(found, 'distinct trusted signer')} attested it, and {wanted} are required."
        return ClaimError(message) if found < wanted else None


def rebuilder(signed: Signed) -> tuple[str | None, str]:
    """The workflows, refs and runs of one repository are one signer."""
    return (None, signed.repository.lower()) if signed.repository else (signed.issuer, signed.signer)
