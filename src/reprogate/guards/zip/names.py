"""What decides how a name is decoded, where it is more than plain ASCII."""

from collections.abc import Iterator

from reprogate.archive.model import Entry, Fact
from reprogate.archive.zip.extra import UNICODE_PATH
from reprogate.archive.zip.flags import UTF8
from reprogate.archive.zip.records import Listed, Local
from reprogate.guards.unicode import DOS_TEXT, is_composed
from reprogate.guards.zip.extra import value_of
from reprogate.guards.zip.fields import DOS, OLD_NTFS

# The versions of PKZIP whose names from DOS unzip converts in only one of the two headers, and that of WinZip.
_ODD_PKZIP, _WINZIP = (25, 26, 40), 50
_BACKSLASH = ord("\\")


def is_plain_name(name: bytes) -> bool:
    return name.isascii() and _BACKSLASH not in name


def link_facts(entry: Entry) -> Iterator[Fact]:
    """libarchive decodes a link's target by the name's UTF-8 mark, and then composes it."""
    if entry.flags & UTF8 and not entry.link.isascii() and not is_composed(entry.link):
        yield Fact("link target that libarchive composes", "marked as UTF-8")


def name_facts(item: Listed, local: Local, local_extra: bytes) -> Iterator[Fact]:
    header = item.header
    if _BACKSLASH in item.name:
        # unzip takes it for a separator only if the entry was made on DOS, and libarchive if the local header says so.
        yield Fact("backslash in the name", f"from system {header.host}, and locally {local.version_host}")
    if item.name.isascii():
        return
    is_marked = bool(header.flags & UTF8)
    extras = item.extra, local_extra
    has_path = [value_of(UNICODE_PATH, extra) is not None for extra in extras]
    if not is_marked:
        # pip reads the name as code page 437, and installs the file under that name.
        helped = f" with Unicode paths {has_path}" if any(has_path) else ""
        yield Fact("old name encoding", f"code page 437, for want of the UTF-8 mark,{helped}")
    if header.host == DOS or (header.host == OLD_NTFS and header.made_by == _WINZIP):
        # unzip converts such a name from the DOS code page. It heeds the mark only in a header that has an extra field.
        is_kept = [path or (is_marked and bool(extra)) for path, extra in zip(has_path, extras, strict=True)]
        if not all(is_kept):
            odd = f", PKZIP {header.made_by}, {header.attributes:#x}" if header.made_by in _ODD_PKZIP else ""
            yield Fact(DOS_TEXT, f"in {is_kept.count(False)} of its headers {is_kept}{odd}")
