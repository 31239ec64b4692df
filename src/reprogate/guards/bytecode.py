"""Python runs a .pyc in place of its source if the time in its header is the source's. Both times can be erased."""

import re
import struct
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from reprogate.archive.content import chunks
from reprogate.archive.cursor import Cursor
from reprogate.archive.landing import landing, landings
from reprogate.archive.model import FILE, Archive, Entry, Fact
from reprogate.archive.zip.end import read_end
from reprogate.archive.zip.records import read_directory, read_local
from reprogate.archive.zip.times import unix_time
from reprogate.guards.facts import Doubt
from reprogate.stabilize.interface import Package
from reprogate.stabilize.timestamps import pyc_time_at

_SUFFIXES = (b".pyc", b".pyo")
_PYC = rb"(?s)(?:(.*/)?__pycache__/([^/]+?)\.[^./]+(?:\.opt-[^./]+)?|(.+))\.py[co]"
_HEADER_SIZE = 16
# A zip's times are local ones, to two seconds. Time zones are whole quarters of an hour, up to 14 hours from UTC.
_ZONE_STEP, _FARTHEST_ZONE, _ZIP_PRECISION = 900, 14 * 3600, 2
# More than these in a header are irregular anyway.
_MOST_TIMES = 4


class _Time(NamedTuple):
    where: str
    seconds: int


def bytecode_doubts(package: Package) -> Iterator[Doubt]:
    archive = package.archive
    compiled = [entry for entry in archive.entries if entry.name[-4:].lower() in _SUFFIXES and entry.kind == FILE]
    if not compiled or archive.format not in ("tar", "zip"):
        return
    sources = dict(zip(landings(archive.entries), archive.entries, strict=True))
    extras = _more_times(archive) if archive.format == "zip" else {}
    kept = {entry.place: entry for entry in package.entries}
    for entry in compiled:
        match = re.fullmatch(_PYC, landing(entry.name))
        source = match and sources.get((match[3] or (match[1] or b"") + match[2]) + b".py")
        head = Cursor(chunks(entry)).upto(_HEADER_SIZE)
        if not source or entry.place not in kept or (at := pyc_time_at(head)) is None:
            continue
        (stated,) = struct.unpack_from("<I", head, at)
        if when := _when_it_runs(stated, source, archive.format, extras.get(source.place, [])):
            was_erased = kept[entry.place].sha256 != entry.sha256
            yield Doubt(entry.name, Fact("bytecode that runs in place of its source", when, is_irregular=was_erased))


def _when_it_runs(stated: int, source: Entry, format: str, more_times: list[_Time]) -> str:
    """Nothing if it never does."""
    if source.kind != FILE:
        return f"if the link's target has the time {stated}"
    if format == "tar":
        return "yes" if int(source.time) % 2**32 == stated else ""
    cases = []
    distance = unix_time(int(source.time)) - stated
    zone = round(distance / _ZONE_STEP) * _ZONE_STEP
    if abs(zone) <= _FARTHEST_ZONE and abs(distance - zone) <= _ZIP_PRECISION:
        cases.append(f"in the time zone {zone // 60:+} minutes from UTC")
    # Each extractor has its own order of preference, so it matters which fields there are.
    if cases or any(time.seconds % 2**32 == stated for time in more_times):
        cases += (f"{'by' if time.seconds % 2**32 == stated else 'not by'} {time.where}" for time in more_times)
    return ", ".join(cases)


def _more_times(archive: Archive) -> dict[int, list[_Time]]:
    """Those in the extra fields of each source, by its place."""
    from reprogate.guards.zip.extra import CENTRAL, LOCAL, modification_times

    times = {}
    for item in read_directory(archive.file, read_end(archive.file)):
        if item.name.lower().endswith(b".py"):
            _, _, local_extra = read_local(archive.file, item)
            times[item.offset] = [
                _Time(f"the {header} field 0x{key:04x}", seconds)
                for header, extra in ((CENTRAL, item.extra), (LOCAL, local_extra))
                for key, seconds in islice(modification_times(extra), _MOST_TIMES)
            ]
    return times
