"""Check one statement, whose signature holds, against a file."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from reprogate.archive.content import Scratch, raw_chunks
from reprogate.archive.limits import Limits
from reprogate.attest.equivalence import UNREAD, recorded_selection
from reprogate.attest.source import recorded_proof
from reprogate.attest.statement import (
    EQUIVALENCE,
    PREDICATE_TYPE,
    SOURCE,
    STATEMENT_TYPE,
    build_type_of,
    dig,
    items,
    parsed,
)
from reprogate.compare.result import EQUIVALENT, IDENTICAL
from reprogate.digests import Digests, every_digest
from reprogate.errors import ClaimError, ReprogateError
from reprogate.report.review import Claim
from reprogate.signing.interface import Signed
from reprogate.stabilize import form
from reprogate.stabilize.catalog import Selection
from reprogate.stabilize.files import stabilize_path

CLAIM_TYPES = (EQUIVALENCE, SOURCE)


class Subject:
    """The file under review, or a way to fetch it when it is first needed."""

    def __init__(self, file: Path | Callable[[], Path], limits: Limits) -> None:
        self._file, self._limits = file, limits
        self._stabilized: dict[tuple[str, Selection], Digests] = {}

    @cached_property
    def path(self) -> Path:
        return self._file if isinstance(self._file, Path) else self._file()

    @cached_property
    def digests(self) -> Digests:
        with Scratch(self.path) as scratch:
            return every_digest(raw_chunks(scratch.whole), scratch.whole.length)

    def stabilized(self, name: str, selection: Selection) -> Digests:
        if (name, selection) not in self._stabilized:
            self._stabilized[name, selection] = stabilize_path(self.path, name, selection, self._limits, every=True)
        return self._stabilized[name, selection]


def check_claim(signed: Signed, subject: Subject) -> Claim:
    statement = parsed(signed.payload)
    is_source = build_type_of(statement) == SOURCE
    for what, found, wanted in (
        ("statement type", dig(statement, "_type"), STATEMENT_TYPE),
        ("predicate type", dig(statement, "predicateType"), PREDICATE_TYPE),
        ("build type", build_type_of(statement), SOURCE if is_source else EQUIVALENCE),
    ):
        if found != wanted:
            raise ClaimError(f"The statement has another {what}: {str(found)[:200]}, not {wanted}.")
    name = dig(statement, "subject", 0, "name")
    if not isinstance(name, str) or dig(statement, "subject", 1) is not None:
        raise ClaimError("The statement does not have exactly one named subject.")
    if not _describes(dig(statement, "subject", 0), subject.digests):
        stated = dig(statement, "subject", 0, "digest", "sha256")
        raise ClaimError(
            f"The statement is about another file: {name} with sha256 {stated}, not {subject.digests.sha256}."
        )

    definition = dig(statement, "predicate", "buildDefinition")
    target = dig(definition, "externalParameters", "target")
    candidate = _dependency(definition, dig(definition, "externalParameters", "candidate"))
    proof = recorded_proof(dig(definition, "externalParameters"), candidate) if is_source else None
    if not _describes(_dependency(definition, target), subject.digests) or not (
        proof or dig(candidate, "digest", "sha256")
    ):
        raise ClaimError("The statement's dependencies are not its subject and a rebuilt file.")
    verdict = IDENTICAL if _describes(candidate, subject.digests) else EQUIVALENT

    selection = recorded_selection(dig(definition, "externalParameters", "stabilizers"))
    byproduct = dig(statement, "predicate", "runDetails", "byproducts", 0)
    stabilized = _recomputed(subject, name, byproduct, selection, verdict)
    if not _describes(byproduct, stabilized):
        stated = dig(byproduct, "digest", "sha256")
        raise ClaimError(f"The file's stabilized digest is {stabilized.sha256}, and the statement says {stated}.")
    return Claim(
        signed,
        name,
        str(target),
        verdict,
        str(dig(candidate, "digest", "sha256")),
        stabilized.sha256,
        selection,
        proof,
        dig(definition, "internalParameters", "releaseTag"),
    )


def _recomputed(subject: Subject, name: str, byproduct: Any, selection: Selection, verdict: str) -> Digests:
    version = dig(byproduct, "annotations", "stabilizedForm") or form.VERSION
    if version == UNREAD:
        if verdict != IDENTICAL:
            raise ClaimError("The statement says that the files could not be read, yet they are not identical.")
        return subject.digests
    if version != form.VERSION:
        raise ReprogateError(f"The statement uses version {version} of the stabilized form.", "Try a newer reprogate.")
    return subject.stabilized(str(dig(byproduct, "annotations", "readAs") or name), selection)


def _dependency(definition: Any, name: Any) -> Any:
    found = [item for item in items(definition, "resolvedDependencies") if dig(item, "name") == name]
    return found[0] if name and len(found) == 1 else None


def _describes(descriptor: Any, digests: Digests) -> bool:
    stated = dig(descriptor, "digest")
    return dig(stated, "sha256") == digests.sha256 and dig(stated, "sha512") in (None, digests.sha512)
