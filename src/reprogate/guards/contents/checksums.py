"""Whether a digest that a package states for one of its own entries is true."""

import binascii
import hashlib
from functools import lru_cache

from reprogate.archive.content import chunks
from reprogate.archive.model import Entry
from reprogate.stabilize.wheel import url_safe

_ALGORITHMS = frozenset(("md5", "sha1", "sha224", "sha256", "sha384", "sha512", "blake2b", "blake2s"))
_URL_SAFE = bytes.maketrans(b"+/", b"-_")


def is_digest_of(entry: Entry, algorithm: str, stated: bytes) -> bool:
    """`stated` is in hexadecimal or in either alphabet of base64."""
    algorithm = algorithm.lower().replace("-", "")
    algorithm = "sha1" if algorithm == "sha" else algorithm
    if algorithm not in _ALGORITHMS:
        return False
    digest = entry.sha256 if algorithm == "sha256" else _other_digest(entry, algorithm)
    return stated.translate(_URL_SAFE).rstrip(b"=") == url_safe(digest) or stated.lower() == binascii.hexlify(digest)


# Kept, or a few lines that name one large entry again and again would take hours.
@lru_cache(maxsize=1 << 16)
def _other_digest(entry: Entry, algorithm: str) -> bytes:
    state = hashlib.new(algorithm, usedforsecurity=False)
    for chunk in chunks(entry):
        state.update(chunk)
    return state.digest()
