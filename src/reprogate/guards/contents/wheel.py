"""A wheel's RECORD. Installers copy it, and uninstalling deletes whatever it lists."""

import csv
import io
import re
from collections.abc import Iterator

from reprogate.archive.model import FOLDER, Entry, Fact, fingerprint
from reprogate.guards.contents.checksums import is_digest_of
from reprogate.guards.contents.interface import Check, Erasing
from reprogate.guards.facts import irregular
from reprogate.stabilize.interface import Stabilizer
from reprogate.stabilize.wheel import RECORD, record_line

# pip splits the text at all of these, even between quotes.
_OTHER_LINE_ENDS = (b"\x0b", b"\x0c", b"\x1c", b"\x1d", b"\x1e", b"\xc2\x85", b"\xe2\x80\xa8", b"\xe2\x80\xa9")
_BLANK_LINES = (b"\n\n", b"\n\r", b"\r\r")
# Beyond twice the entries.
_MOST_SPARE_LINES = 1000


def _false_lines(erasing: Erasing) -> Iterator[Fact]:
    """It is judged by the files as they came."""
    data, own, entries = erasing.data, erasing.entry.name, erasing.package.originals
    is_overlong = data.count(b"\n") + data.count(b"\r") > 4 * len(entries) + _MOST_SPARE_LINES
    if is_overlong or any(end in data for end in _OTHER_LINE_ENDS):
        yield irregular("content that is not one line for each file", data)
        return
    if data.startswith((b"\n", b"\r")) or any(blank in data for blank in _BLANK_LINES):
        yield Fact("blank line, at which some versions of pip fail", "yes")

    unlisted = {entry.name for entry in erasing.package.entries if entry.kind != FOLDER}
    unlisted -= {own, own + b".jws", own + b".p7s"}
    # Most lines are just what we would write, and need no parsing.
    if b'"' not in data:
        lines = set(data.splitlines())
        usual = {record_line(e.name, e.sha256, e.size): name for name, e in entries.items() if e.kind != FOLDER}
        unlisted.difference_update(map(usual.get, lines))
        data = b"\n".join(lines.difference(usual))
    try:
        rows = set(map(tuple, csv.reader(io.StringIO(data.decode("latin-1"), newline=""), strict=True)))
    except csv.Error:
        yield Fact("content that is not CSV", fingerprint(erasing.data))
        return
    for row in sorted(filter(None, rows)):
        name = row[0].encode("latin-1")
        unlisted.discard(name)
        yield from _row_facts(row, entries.get(name), is_unhashed=name.startswith(own))
    for name in sorted(unlisted):
        yield Fact("no line for", fingerprint(name))


def _row_facts(row: tuple[str, ...], entry: Entry | None, is_unhashed: bool) -> Iterator[Fact]:
    line = ",".join(row).encode("latin-1")
    if len(row) != 3:
        yield Fact("false line", fingerprint(repr(row).encode()))
        return
    _, digest, size = row
    if not entry or re.search(rb"[\r\n]", line) or not _is_true(entry, digest, size, is_unhashed):
        yield Fact("false line", fingerprint(line))
    elif entry.kind == FOLDER:
        # Uninstalling deletes the folder, with whatever other packages have put there.
        yield irregular("line for a folder", entry.name)


def _is_true(entry: Entry, digest: str, size: str, is_unhashed: bool) -> bool:
    if size not in ("", str(entry.size)):
        return False
    if not digest:
        return is_unhashed or entry.kind == FOLDER
    algorithm, _, stated = digest.partition("=")
    return is_digest_of(entry, algorithm, stated.encode("latin-1"))


CHECKS: dict[Stabilizer, Check] = {RECORD: _false_lines}
