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


_APPLE = "macOS puts its attributes on most files. On Linux, bsdtar writes the same tree and warns that it lacks them."
_METHOD = "Python and Info-ZIP write bzip2. The readers that lack it say so, and it is a fact in a jar."
_DEFLATE64 = "Windows and 7-Zip write it, and unzip reads it. Readers that lack it say so. It is a fact in a package."
_LATE = "Go and a piped zip write it. Java's streaming reader refuses it aloud, and it is a fact in a jar."
_MEMBERS = "pbzip2 and bgzip write several members. From a pipe, Python fails aloud if the first ends within content."
_MANIFEST = "The order of a jar's entries is erased, as in OSS Rebuild. This reader finds a manifest only at the start."
_WITHOUT_DEFLATE64 = "bsdtar*", "Go zip", "[Zz]ip*"

KEPT = [
    Kept(_APPLE, "bsdtar*", "PAX *.xattr.com.apple.*"),
    *(Kept(_METHOD, reader, "method", "zip*", "bzip2") for reader in ("Go zip", "ZipFile", "ZipInputStream")),
    *(Kept(_DEFLATE64, reader, "method", "zip*", "Deflate64") for reader in _WITHOUT_DEFLATE64),
    # A short deflate stream is valid Deflate64 too.
    *(Kept(_DEFLATE64, reader, "both method", "zip*", "0x9") for reader in _WITHOUT_DEFLATE64),
    *(Kept(_LATE, "ZipInputStream", "descriptor, stored", sample, "narrow, *") for sample in ("zip*", "wheel")),
    Kept(_MEMBERS, "tarfile pipe", "division"),
    Kept(_MANIFEST, "JarInputStream", "order in *", "jar", outcome="other tree"),
]
