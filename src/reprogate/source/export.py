"""Whether an archive's file is a committed one, changed only as its attributes say."""

import re

from reprogate.archive.content import read
from reprogate.archive.model import FILE, Entry
from reprogate.source.commit import GitFile
from reprogate.source.git import Repository
from reprogate.source.placeholders import Expansion

_LFS_POINTER = rb"version https://git-lfs\.github\.com/spec/v1\noid sha256:%s\nsize %d\n"
_IDENT = re.compile(rb"\$Id(?::[^$\n]*)?\$")
# Families of character sets. Python has other codecs, which git lacks, and some of them take quadratic time.
_CHARACTER_SET = re.compile("UTF|UCS|ISO|LATIN|CP|IBM|WINDOWS|MS|MAC|KOI|S(HIFT)?.?JIS|EUC|GB|BIG5|TIS|(US-)?ASCII")


def is_export_of(theirs: Entry, ours: Entry, file: GitFile, repository: Repository, largest: int) -> bool:
    if theirs.kind != FILE or ours.kind != FILE or not file.attributes or ours.size > largest:
        return False
    blob, attributes = read(ours), file.attributes
    if attributes.get("filter") == "lfs":
        return bool(re.fullmatch(_LFS_POINTER % (theirs.sha256.hex().encode(), theirs.size), blob))
    if theirs.size > 2 * largest:
        return False
    if attributes.get("ident") == "set":
        # A file that is too short to hold the ids is not worth making them for.
        if sum(len(file.oid) for _ in _IDENT.finditer(blob)) > theirs.size:
            return False
        blob = _IDENT.sub(b"$Id: %s $" % file.oid.encode(), blob)
    data = read(theirs)
    forms = dict.fromkeys((blob, _with_crlf(blob, attributes)))
    if encoding := attributes.get("working-tree-encoding"):
        forms |= dict.fromkeys([encoded for form in forms for encoded in _encoded(form, encoding)])
    if attributes.get("export-subst") != "set":
        return data in forms
    return any(Expansion(repository.checked(file.commit), data).accounts_for(form) for form in forms)


def _with_crlf(blob: bytes, attributes: dict[str, str]) -> bytes:
    """Only where the commit asks for it. A Windows checkout's CRLF is a difference, as it can break a script."""
    text = attributes.get("text")
    if attributes.get("eol") != "crlf" or text == "unset" or (text == "auto" and re.search(rb"[\0\r]", blob)):
        return blob
    return blob.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")


def _encoded(blob: bytes, encoding: str) -> list[bytes]:
    """git leaves the byte order of plain UTF-16 to the platform."""
    name = encoding.upper().removesuffix("-BOM")
    if not _CHARACTER_SET.match(name):
        return []
    has_two_orders = re.fullmatch("UTF-?(16|32)", name)
    mark = "\ufeff" if has_two_orders or name != encoding.upper() else ""
    try:
        return [(mark + blob.decode()).encode(name + order) for order in (("LE", "BE") if has_two_orders else ("",))]
    except (LookupError, ValueError):
        return []
