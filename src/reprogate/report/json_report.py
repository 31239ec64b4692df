"""The outcome as JSON. docs/result.schema.json describes it; keys are added, and never changed."""

import json
from typing import TYPE_CHECKING, Any

from reprogate.base.digests import Digests
from reprogate.base.errors import ReprogateError
from reprogate.compare.result import Comparison, Difference, Side
from reprogate.runs.outcome import Outcome

if TYPE_CHECKING:
    from reprogate.check.result import CheckResult
    from reprogate.companions.checking import CheckedList

SCHEMA = "urn:reprogate:schema:result:1"


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "verdict": outcome.verdict,
        "passed": outcome.passed,
        "require": outcome.criteria.require,
        "stabilizers": outcome.selection.record(),
        "files": [_file(file) for file in outcome.files],
        "skipped": [file._asdict() for file in outcome.skipped],
        "unmatched": [file._asdict() for file in outcome.unmatched],
        "checksum_lists": list(map(_checksum_list, outcome.lists)),
        "warnings": outcome.warnings(),
        "bundles": list(map(str, outcome.bundles)),
        "results": str(outcome.results) if outcome.results else None,
        "asset_urls": outcome.asset_urls,
        "attestation_urls": outcome.attestation_urls,
        **(_check(outcome.check) if outcome.check else {}),
        "error": error_json(outcome.error or next((file.error for file in outcome.files if file.error), None)),
    }


def error_json(error: ReprogateError | None) -> dict[str, str] | None:
    return {"message": error.message, "advice": error.advice} if error else None


def digests_json(digests: Digests | None) -> dict[str, Any] | None:
    return (
        {"size": digests.size, "sha256": digests.sha256, "sha512": digests.sha512, "omnibor": digests.gitoid}
        if digests
        else None
    )


def dumps(value: dict[str, Any]) -> str:
    # The Actions runner obeys `##[` anywhere in a log, even inside a JSON string.
    return json.dumps(value, indent=2).replace("##[", "#\\u0023[") + "\n"


def _check(check: "CheckResult") -> dict[str, Any]:
    return {
        "variations": check.variations,
        "remedies": check.remedies,
        "check": {
            "commit": check.commit,
            "command": check.command,
            "varied": check.varied,
            "not_varied": check.not_varied,
            "differs_unvaried": check.differs_unvaried,
            "logs": list(map(str, check.logs)),
        },
    }


def _file(file: Comparison) -> dict[str, Any]:
    return {
        "name": file.rebuilt.name,
        "verdict": file.verdict,
        "rebuilt": _side(file.rebuilt),
        "published": _side(file.published),
        "differences": list(map(_difference, file.differences)),
        "erased": [erased._asdict() for erased in file.erased],
        "advice": [advice._asdict() for advice in file.advice],
        "passes_with": file.passes_with,
        "stabilizers": file.selection.record(),
        "notes": file.notes,
        "source": file.source._asdict() | _lists(file) if file.source else None,
        "error": error_json(file.error),
    }


def _lists(file: Comparison) -> dict[str, list[str]]:
    every = [each for difference in file.differences for each in (difference, *difference.consequences)]
    lists = {"changed": ("changed", "guard"), "only_in_archive": ("added",), "only_in_git": ("missing",)}
    return {key: sorted({d.where for d in every if d.change in changes}) for key, changes in lists.items()}


def _checksum_list(checked: "CheckedList") -> dict[str, Any]:
    return {
        "name": checked.name,
        "location": checked.location,
        "true": len(checked.true),
        "false": [finding._asdict() for finding in checked.false],
        "unchecked": [finding._asdict() for finding in checked.unchecked],
    }


def _difference(difference: Difference) -> dict[str, Any]:
    return difference._asdict() | {"consequences": list(map(_difference, difference.consequences))}


def _side(side: Side) -> dict[str, Any]:
    return {
        "name": side.name,
        "location": side.location,
        "uploaded": side.uploaded.isoformat() if side.uploaded else None,
        "digests": digests_json(side.digests),
        "stabilized": digests_json(side.stabilized),
    }
