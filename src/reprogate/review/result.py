"""What a review found."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from reprogate.base.errors import ReprogateError
from reprogate.compare.result import EQUIVALENT, ERROR, IDENTICAL, SourceProof
from reprogate.signing.interface import Signed
from reprogate.stabilize.selection import Selection

VERIFIED, FAILED, NOT_ATTESTED, SKIPPED = "verified", "failed", "not attested", "skipped"


@dataclass(frozen=True)
class Claim:
    """A statement that holds for the file, from a trusted signer."""

    signed: Signed
    name: str
    target: str
    verdict: str
    rebuilt: str
    stabilized: str
    selection: Selection
    # For a source archive, which is proved against a commit and not a rebuild.
    source: SourceProof | None = None
    # The release that the statement was uploaded to: its tag, and its repository's address.
    release_tag: str | None = None
    release_repository: str | None = None
    service_version: str | None = None
    # The rebuilt file's name, the builder and the run, as the statement has them.
    candidate: str = ""
    builder: str = ""
    run_id: str = ""
    # What the same signer's Rebuild statement says that the rebuilt file was made from, and on what basis.
    built_from: tuple[str, ...] = ()

    def cautions(self) -> Iterator[str]:
        yield from self.source.caveats() if self.source else ()
        yield from self.selection.described()


@dataclass
class Row:
    """`status` is verified, failed, not attested, skipped or error."""

    name: str
    location: str
    status: str
    claims: list[Claim] = field(default_factory=list)
    reason: str = ""
    sha256: str = ""

    @property
    def verdict(self) -> str | None:
        if self.status != VERIFIED:
            return None
        return IDENTICAL if all(claim.verdict == IDENTICAL for claim in self.claims) else EQUIVALENT


@dataclass
class Review:
    rows: list[Row] = field(default_factory=list)
    require_all: bool = False
    error: ReprogateError | None = None

    @property
    def verdict(self) -> str:
        """A failure is certain, so it outweighs a file that could not be checked."""
        statuses = {row.status for row in self.rows}
        if FAILED in statuses or (self.require_all and NOT_ATTESTED in statuses):
            return FAILED
        if self.error or ERROR in statuses:
            return ERROR
        return VERIFIED if VERIFIED in statuses else FAILED

    @property
    def exit_code(self) -> int:
        return (VERIFIED, FAILED, ERROR).index(self.verdict)

    @property
    def headline(self) -> str:
        counts = {
            status: sum(row.status == status for row in self.rows) for status in (VERIFIED, FAILED, ERROR, NOT_ATTESTED)
        }
        text = ", ".join(
            f"{count:,} {'not checked' if status == ERROR else status}" for status, count in counts.items() if count
        )
        if not any(counts[status] for status in (VERIFIED, FAILED, ERROR)):
            return "nothing was checked" if self.error else "there is no attestation at all"
        return f"{text}, and all are required" if self.require_all and counts[NOT_ATTESTED] else text
