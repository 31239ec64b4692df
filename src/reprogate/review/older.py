"""Statements by a signer that did not account for every header byte: reprogate before 0.2, and OSS Rebuild."""

import re
from pathlib import Path

from reprogate.archive.content import Scratch
from reprogate.archive.limits import Limits
from reprogate.archive.read import read_archive
from reprogate.base.errors import ClaimError
from reprogate.base.text import printable
from reprogate.guards.guard import stabilize_and_guard
from reprogate.stabilize.selection import Selection

_FIRST_STRICT_VERSION = 0, 2


def is_strict(service_version: str | None) -> bool:
    match = re.match(r"([0-9]{1,9})\.([0-9]{1,9})\.", service_version or "")
    return match is not None and (int(match[1]), int(match[2])) >= _FIRST_STRICT_VERSION


def refuse_irregular(path: Path, name: str, selection: Selection, limits: Limits) -> None:
    """The signer may not have seen what is irregular in the file, and we lack the rebuilt one to compare it with."""
    with Scratch(path, limits) as scratch:
        guarded = stabilize_and_guard(read_archive(scratch.whole, name, scratch), name, selection, scratch)
    for entry_name, fact in guarded.findings():
        if fact.is_irregular:
            where = f"{printable(entry_name)}: " if entry_name else ""
            raise ClaimError(
                f"The statement calls the file equivalent, but its signer did not check this: {where}{fact.what}.",
                "Have it attested again by reprogate 0.2 or later.",
            )
