"""The fixed fields of a zip entry's two headers: for each, all that real packers write there.

The reader has compared the names, methods, checksums and sizes. Any time is allowed.
"""

import stat
from collections.abc import Iterator
from functools import lru_cache

from reprogate.archive.content import DEFLATE, DEFLATE64, LZMA
from reprogate.archive.model import FOLDER, STORED, SYMLINK, Fact, ZipTraits
from reprogate.archive.zip.flags import DESCRIPTOR, LEVEL, UTF8
from reprogate.guards import installers
from reprogate.guards.facts import irregular
from reprogate.guards.permissions import PRIVILEGES, permission_facts

DOS, UNIX, NTFS, OLD_NTFS, VFAT, MACOS = 0, 3, 10, 11, 14, 19
_HOSTS = (DOS, UNIX, NTFS, OLD_NTFS, VFAT, MACOS)
_NEWEST_WRITER = 63
# unzip skips an entry that needs a newer version than these.
_VERSIONS = (0, 10, 20, 45, 46)
_VERSIONS_OF_METHODS = {DEFLATE64: 21, LZMA: 63}
_TEXT = 0x1
# Maven's archiver gives some folders a mode of -1.
_NO_MODE = 0xFFFF
_DOS_FOLDER = 0x10
# Read-only, hidden, system, folder, archive, normal, temporary, compressed, not indexed, and the marks with
# which Apple's packer and p7zip announce a mode.
_DOS_ATTRIBUTES = 0x1 | 0x2 | 0x4 | _DOS_FOLDER | 0x20 | 0x80 | 0x100 | 0x800 | 0x2000 | 0x4000 | 0x8000


@lru_cache(maxsize=256)
def field_facts(traits: ZipTraits, readable: frozenset[str]) -> tuple[Fact, ...]:
    return (*_unusual_fields(traits), *_type_facts(traits), *_extension_facts(traits, readable))


def _unusual_fields(traits: ZipTraits) -> Iterator[Fact]:
    if traits.host not in _HOSTS or traits.made_by > _NEWEST_WRITER:
        yield irregular("unusual system or version of the zip's writer", f"{traits.host}, {traits.made_by}")
    versions = (traits.version, traits.version_host), (traits.local_version, traits.local_version_host)
    if not all(_is_usual_version(*version, traits.method) for version in versions):
        yield irregular("unusual version needed", str(versions))
    if traits.flags & ~(LEVEL | DESCRIPTOR | UTF8) or traits.local_flags != traits.flags:
        yield irregular("unusual flags", f"{traits.flags:#x} and locally {traits.local_flags:#x}")
    if traits.internal_attributes & ~_TEXT:
        yield irregular("unusual internal attributes", f"{traits.internal_attributes:#x}")
    if other := traits.attributes & 0xFFFF & ~_DOS_ATTRIBUTES:
        yield irregular("file type", f"DOS attributes {other:#x} from system {traits.host}")


def _is_usual_version(version: int, host: int, method: int) -> bool:
    return host in (DOS, UNIX) and (version in _VERSIONS or version == _VERSIONS_OF_METHODS.get(method))


def _type_facts(traits: ZipTraits) -> Iterator[Fact]:
    """Extractors differ on which hosts' Unix modes they believe, so a mode counts whatever the host."""
    mode, kind = traits.attributes >> 16, traits.kind
    stated = stat.S_IFMT(mode)
    facts: list[Fact] = []
    # Windows leaves the mode out, or keeps attributes of its own there. From Unix, even a mode of 0 is applied.
    if mode & PRIVILEGES or stated or traits.host in (UNIX, MACOS):
        facts += permission_facts(mode, kind)
    is_by_maven = kind == FOLDER and mode == _NO_MODE
    if kind != SYMLINK and stated not in (0, stat.S_IFREG, stat.S_IFDIR) and not is_by_maven:
        facts.append(Fact("file type", f"{stated:06o}"))
    if kind != FOLDER and (stated == stat.S_IFDIR or traits.attributes & _DOS_FOLDER):
        facts.append(Fact("file type", f"marked as a folder ({stated:06o})"))
    if (facts or kind == SYMLINK) and traits.host != UNIX:
        facts.append(Fact("file type", f"stated by system {traits.host}, not Unix"))
        # unzip believes the mode of an entry from DOS only if it agrees with the DOS attributes.
        facts.append(Fact("file type", f"with attributes {traits.attributes:#x}"))
    yield from facts


def _extension_facts(traits: ZipTraits, readable: frozenset[str]) -> Iterator[Fact]:
    is_rare = traits.method not in (STORED, DEFLATE)
    extension = installers.DEFLATE64 if traits.method == DEFLATE64 else installers.RARE_METHOD
    if is_rare and (extension not in readable or traits.kind == SYMLINK):
        yield Fact("compression that its installer lacks", f"method {traits.method}")
    elif is_rare and traits.local_flags & DESCRIPTOR:
        yield Fact("compression that streaming readers lack before a data descriptor", f"method {traits.method}")
    if traits.method == STORED and traits.local_flags & DESCRIPTOR and installers.LATE_STORED not in readable:
        yield irregular("zip extension that its installer lacks", installers.LATE_STORED)
