"""Permissions are erased, apart from those that grant a privilege or that keep a file from its own user."""

import stat
from collections.abc import Iterator

from reprogate.archive.model import FOLDER, SYMLINK, Fact

PRIVILEGES = stat.S_ISUID | stat.S_ISGID
_WHO_MAY_RUN = stat.S_IXGRP | stat.S_IXOTH


def is_ordinary(mode: int) -> bool:
    return mode & (PRIVILEGES | stat.S_IRUSR) == stat.S_IRUSR


def permission_facts(mode: int, kind: bytes, user: str = "", group: str = "") -> Iterator[Fact]:
    # Code that cannot be read is as good as missing. A symlink's permissions mean nothing.
    if not mode & stat.S_IRUSR and kind != SYMLINK:
        yield Fact("permission for its owner to read it", "withheld")
    # On a folder these bits grant nothing.
    if kind == FOLDER:
        return
    for bit, what, who in (stat.S_ISUID, "setuid", user), (stat.S_ISGID, "setgid", group):
        if mode & bit:
            whose = f", for {who}" if who else ""
            yield Fact(what, f"set{whose}, with execute bits {mode & _WHO_MAY_RUN:03o} for the rest")
