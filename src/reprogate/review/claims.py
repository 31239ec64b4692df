"""Check one statement, whose signature holds, against a file."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from reprogate.archive.content import Scratch, raw_chunks
from reprogate.archive.errors import ArchiveError, LimitError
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
    predicate_type_of,
)
from reprogate.base.digests import Digests, every_digest
from reprogate.base.errors import ClaimError, ReprogateError
from reprogate.base.text import printable
from reprogate.compare.result import EQUIVALENT, IDENTICAL
from reprogate.review.older import is_strict, refuse_irregular
from reprogate.review.result import Claim
from reprogate.signing.interface import Signed
from reprogate.stabilize import form
from reprogate.stabilize.files import stabilize_path
from reprogate.stabilize.selection import Selection

CLAIM_TYPES = (EQUIVALENCE, SOURCE)


class Subject:
    """The file under review, or a way to fetch it when it is first needed."""

    def __init__(self, file: Path | Callable[[], Path], limits: Limits) -> None:
        self._file, self.limits = file, limits
        self._stabilized: dict[tuple[str, Selection], Digests | ArchiveError] = {}

    @cached_property
    def path(self) -> Path:
        return self._file if isinstance(self._file, Path) else self._file()

    @cached_property
    def digests(self) -> Digests:
        with Scratch(self.path) as scratch:
            return every_digest(raw_chunks(scratch.whole), scratch.whole.length)

    def stabilized(self, name: str, selection: Selection) -> Digests | ArchiveError:
        """Or why the readers refuse the file."""
        if (name, selection) not in self._stabilized:
            try:
                digests = stabilize_path(self.path, name, selection, self.limits, every=True)
            except ArchiveError as error:
                # The path may be that of a download, which means nothing to the reviewer.
                cause = error.message.removeprefix(f"{printable(str(self.path))}: ")
                self._stabilized[name, selection] = type(error)(cause, error.advice)
            else:
                self._stabilized[name, selection] = digests
        return self._stabilized[name, selection]


def check_claim(signed: Signed, subject: Subject) -> Claim:
    statement = parsed(signed.payload)
    is_source = build_type_of(statement) == SOURCE
    for what, found, wanted in (
        ("statement type", dig(statement, "_type"), STATEMENT_TYPE),
        ("predicate type", predicate_type_of(statement), PREDICATE_TYPE),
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
    parameters, internal = dig(definition, "externalParameters"), dig(definition, "internalParameters")
    target = dig(parameters, "target")
    candidate = _dependency(definition, dig(parameters, "candidate"))
    proof = recorded_proof(parameters, candidate) if is_source else None
    if not _describes(_dependency(definition, target), subject.digests):
        raise ClaimError("The statement's dependencies do not hold its subject.")
    if not proof and not dig(candidate, "digest", "sha256"):
        raise ClaimError("The statement's dependencies do not hold a rebuilt file.")
    verdict = IDENTICAL if not proof and _describes(candidate, subject.digests) else EQUIVALENT

    # The version of reprogate that judged the files. OSS Rebuild's statements have none.
    service_version = _text(dig(internal, "serviceVersion"))
    selection = recorded_selection(dig(parameters, "stabilizers"))
    details = dig(statement, "predicate", "runDetails")
    byproduct = dig(details, "byproducts", 0)
    read_as = str(dig(byproduct, "annotations", "readAs") or name)
    stabilized = _checked_form(subject, read_as, byproduct, selection, verdict)
    if verdict == EQUIVALENT and not is_strict(service_version):
        refuse_irregular(subject.path, read_as, selection, subject.limits)
    return Claim(
        signed,
        name,
        str(target),
        verdict,
        str(dig(candidate, "digest", "sha256")),
        stabilized.sha256,
        selection,
        proof,
        release_tag=_text(dig(internal, "releaseTag")),
        release_repository=_text(dig(internal, "releaseRepository")),
        service_version=service_version,
        candidate=str(dig(candidate, "name")),
        builder=_text(dig(details, "builder", "id")) or "",
        run_id=_text(dig(details, "metadata", "invocationId")) or "",
    )


def _checked_form(subject: Subject, read_as: str, byproduct: Any, selection: Selection, verdict: str) -> Digests:
    """The file's stabilized digests. For identical files that cannot be read, those of their own bytes."""
    version = dig(byproduct, "annotations", "stabilizedForm") or form.VERSION
    if version not in (UNREAD, form.VERSION):
        raise ReprogateError(f"The statement uses version {version} of the stabilized form.", "Try a newer reprogate.")
    if version == UNREAD and verdict != IDENTICAL:
        raise ClaimError("The statement says that the files could not be read, yet they are not identical.")
    found = subject.digests if version == UNREAD else subject.stabilized(read_as, selection)
    if isinstance(found, ArchiveError):
        # That two files have the same bytes does not rest on reading them.
        if verdict == IDENTICAL:
            return subject.digests
        if isinstance(found, LimitError):
            raise ReprogateError(found.message, found.advice)
        raise ClaimError(
            f"The statement calls the file equivalent, but it is ambiguous or damaged: {found.message}",
            "Installers may not read it as its signer did. Rebuild it, and require `identical`.",
        )
    if not _describes(byproduct, found):
        stated = dig(byproduct, "digest", "sha256")
        raise ClaimError(f"The file's stabilized digest is {found.sha256}, and the statement says {stated}.")
    return found


def _text(value: Any) -> str | None:
    return str(value) if value else None


def _dependency(definition: Any, name: Any) -> Any:
    found = [item for item in items(definition, "resolvedDependencies") if dig(item, "name") == name]
    return found[0] if name and len(found) == 1 else None


def _describes(descriptor: Any, digests: Digests) -> bool:
    stated = dig(descriptor, "digest")
    return dig(stated, "sha256") == digests.sha256 and dig(stated, "sha512") in (None, digests.sha512)
