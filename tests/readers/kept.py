"""Faults that are known and kept. They are counted and shown, and fail nothing."""

from fnmatch import fnmatchcase
from typing import NamedTuple


class Kept(NamedTuple):
    """All but the reason are globs on the fields of a `Fault`."""

    reason: str
    reader: str
    field: str
    sample: str = "*"
    value: str = "*"
    # To keep another tree is to keep a false verdict, so it has to be asked for.
    outcome: str = "reader fails"

    def covers(self, fault):
        globs = self._asdict()
        del globs["reason"]
        return all(fnmatchcase(getattr(fault, name), glob) for name, glob in globs.items())


KEPT = []
