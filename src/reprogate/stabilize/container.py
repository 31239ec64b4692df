"""The stabilizers that the writers apply by leaving things out.

The writers are frozen, so disabling one of these changes no digest: what it erases must then be equal on both sides.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from reprogate.archive.model import Entry
from reprogate.archive.zip.flags import DESCRIPTOR, UTF8


class Eraser(NamedTuple):
    name: str
    summary: str
    # How to make the two files agree in this.
    advice: str
    # What it erases of an entry. None where it concerns the whole archive.
    value: Callable[[Entry], object] | None = None
    # The same advice for those who run tar, zip, ar or gzip themselves, and not through a package's build tool.
    by_hand: str = ""


_TIME = "Use the same version of the packing tool in both builds, and have it write one fixed time."
_ORDER = "Add the files in sorted order in both builds."
_UMASK = "Check out and build with the same umask in both builds, such as `umask 022`."
_TOOL = "Use the same version of the packing tool in both builds."
_SYSTEM = "Use the same version of the packing tool, on the same system, in both builds."
_LEVEL = "Use the same compression level and library (zlib and zlib-ng differ) in both builds."
_USER = "Build as the same user and group in both builds."

_TOUCH = "Give every file one time before both are packed: `find . -exec touch -h -t 202001010000 {} +`."
_ZIP_ORDER = "Add the files in sorted order in both builds: `find . | LC_ALL=C sort | zip ARCHIVE -@`."
_ZIP_EXTRA = "Leave extra fields out of both with `zip -X`."
_TAR_ORDER = "Add the files in sorted order in both builds, with `tar --sort=name`."
_TAR_TIME = "Give every entry one time in both builds, as with `tar --mtime=@0`."
_TAR_OWNER = "Pack both with fixed owners, as with `tar --owner=0 --group=0 --numeric-owner`."
_TAR_XATTRS = "Pack both with `tar --no-xattrs`."
_AR = "Pack both with `ar rcD`."
_GZIP = "Compress both with `gzip -n`."

MODE_ERASERS = frozenset(("zip-file-mode", "tar-file-mode"))
ZIP_COMPRESSION = Eraser("zip-compression", "compression method and level", _LEVEL, attrgetter("method", "packed_size"))
GZIP_COMPRESSION = Eraser("gzip-compression", "compression level and members, in xz, bzip2 and zstd too", _LEVEL)
ERASERS = (
    Eraser("zip-file-order", "the order of entries", _ORDER, by_hand=_ZIP_ORDER),
    Eraser("zip-modified-time", "modification times", _TIME, attrgetter("time"), _TOUCH),
    ZIP_COMPRESSION,
    Eraser("zip-data-descriptor", "data descriptors", _TOOL, lambda entry: entry.flags & DESCRIPTOR),
    Eraser("zip-file-encoding", "the UTF-8 mark on ASCII names", _TOOL, lambda entry: entry.flags & UTF8),
    Eraser("zip-file-mode", "permissions", _UMASK, attrgetter("mode")),
    Eraser("zip-misc", "extra fields and entry comments", _SYSTEM, attrgetter("misc"), _ZIP_EXTRA),
    Eraser("tar-file-order", "the order of entries", _ORDER, by_hand=_TAR_ORDER),
    Eraser("tar-time", "modification times", _TIME, attrgetter("time"), _TAR_TIME),
    Eraser("tar-file-mode", "permissions", _UMASK, attrgetter("mode")),
    Eraser("tar-owners", "user and group", _USER, attrgetter("owner"), _TAR_OWNER),
    Eraser("tar-xattrs", "desktop extended attributes", _SYSTEM, attrgetter("misc"), _TAR_XATTRS),
    Eraser("tar-device-number", "device numbers of entries that are not devices", _TOOL, attrgetter("device")),
    Eraser("ar-time", "modification times", _TIME, attrgetter("time"), _AR),
    Eraser("ar-file-mode", "permissions", _TOOL, attrgetter("mode"), _AR),
    Eraser("ar-owners", "user and group", _USER, attrgetter("owner"), _AR),
    GZIP_COMPRESSION,
    Eraser("gzip-name", "the file name in the gzip header", _TOOL, by_hand=_GZIP),
    Eraser("gzip-time", "the time in the gzip header", _TIME, by_hand=_GZIP),
    Eraser("gzip-misc", "the rest of the gzip header", "Compress on the same system in both builds."),
)
