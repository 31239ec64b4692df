"""The digests that name an artifact."""

import hashlib
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from reprogate.base.workers import cores

GITOID = "gitoid:blob:sha256:"
Buffer = bytes | memoryview
_WORTH_THREADS = 8 << 20


class Digests(NamedTuple):
    """`sha512` and `gitoid` (the OmniBOR identifier) are empty unless they were asked for."""

    size: int
    sha256: str
    sha512: str = ""
    gitoid: str = ""


def sha256_only(chunks: Iterable[Buffer]) -> Digests:
    state, size = hashlib.sha256(), 0
    for chunk in chunks:
        state.update(chunk)
        size += len(chunk)
    return Digests(size, state.hexdigest())


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def every_digest(chunks: Iterable[Buffer], size: int) -> Digests:
    # Of those that are equally far behind, the first is served first. So that is the slowest.
    states = sha512, sha256, blob = hashlib.sha512(), hashlib.sha256(), hashlib.sha256(_blob_header(size))
    if size >= _WORTH_THREADS and cores() > 1:
        from reprogate.base.fan_out import fan_out

        fan_out(chunks, [state.update for state in states])
    else:
        for chunk in chunks:
            for state in states:
                state.update(chunk)
    return Digests(size, sha256.hexdigest(), sha512.hexdigest(), GITOID + blob.hexdigest())


def gitoid(chunks: Iterable[Buffer], size: int) -> str:
    """As git names a blob in a SHA-256 repository. Line ends are not converted."""
    return GITOID + sha256_only(chain([_blob_header(size)], chunks)).sha256


def _blob_header(size: int) -> bytes:
    return b"blob %d\0" % size
