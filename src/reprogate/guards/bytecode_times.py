"""When a .pyc would run in place of its source, by the times of both."""

import re
import struct
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from reprogate.archive.content import chunks
from reprogate.archive.cursor import Cursor
from reprogate.archive.disk_paths import disk_path, disk_paths
from reprogate.archive.model import FILE, HARD_LINK, Archive, Entry, Fact, Span
from reprogate.archive.tar import header
from reprogate.archive.zip.end import read_end
from reprogate.archive.zip.records import read_directory, read_local
from reprogate.archive.zip.times import dos_time, unix_time
from reprogate.guards.facts import digest_of
from reprogate.stabilize.interface import Package
from reprogate.stabilize.timestamps import pyc_time_at

_WHAT = "bytecode that runs in place of its source"
_CACHED = rb"(?s)(?P<folder>.*/)?__pycache__/(?P<module>[^/.]+)\.[^/]+"
_HEADER_SIZE = 16
_ROUNDING = 1e-5
# Outside 1970 to 2037, extractors and file systems clamp, wrap and round a time in their own ways.
_LAST_SURE_TIME = 2**31 - 2**24
_PYTHON_3_MAGICS = range(3000, 20000)
# A zip's times are local ones. Time zones are whole quarters of an hour, up to 14 hours from UTC.
_ZONE_STEP, _FARTHEST_ZONE = 900, 14 * 3600
# More than these in a header are irregular anyway.
_MOST_TIMES = 4


class _Time(NamedTuple):
    where: str
    seconds: int


class Sources:
    def __init__(self, package: Package) -> None:
        self._archive, self._kind = package.archive, package.kind
        self._kept = {entry.place: entry for entry in package.entries}
        self._by_path: dict[bytes, list[Entry]] = {}
        for path, entry in zip(disk_paths(self._archive.entries), self._archive.entries, strict=True):
            self._by_path.setdefault(path, []).append(entry)
        self._linked = {disk_path(entry.link) for entry in self._archive.entries if entry.kind == HARD_LINK}

    def uncertain_fact(self) -> Fact:
        return Fact(_WHAT, self.all_times)

    def fact_of(self, compiled: Entry) -> Fact | None:
        path = disk_path(compiled.name)
        cached = re.fullmatch(_CACHED, path)
        # Outside a cache folder, a.pyc stands beside a.py.
        source_path = cached.expand(rb"\g<folder>\g<module>.py") if cached else path[:-1]
        sources = self._by_path.get(source_path)
        if not sources or compiled.place not in self._kept:
            return None
        if compiled.kind != FILE or len(self._by_path[path]) > 1:
            return Fact(_WHAT, self.all_times)

        head = Cursor(chunks(compiled)).upto(_HEADER_SIZE)
        was_erased = self._kept[compiled.place].sha256 != compiled.sha256
        # Old sdists often hold leftovers of Python 2. Python 3 uses a .pyc right beside its source only within a zip.
        is_python_3 = int.from_bytes(head[:2], "little") in _PYTHON_3_MAGICS
        is_used = is_python_3 and (bool(cached) or self._archive.format == "zip")
        if (at := _time_at(head)) is None or not (is_used or was_erased):
            return None
        if len(sources) > 1 or sources[0].kind != FILE or source_path in self._linked:
            return Fact(_WHAT, self.all_times, is_irregular=was_erased)
        (stated,) = struct.unpack_from("<I", head, at)
        when = self._when_it_runs(stated, sources[0], is_cached=bool(cached))
        return Fact(_WHAT, when, is_irregular=was_erased) if when else None

    @cached_property
    def all_times(self) -> str:
        """Where links or rivals hide which two times Python would compare, every time counts, in its order."""
        entries = self._archive.entries
        times = [(e.name, e.sha256, e.time, self._more_times.get(e.place, [])) for e in entries]
        return f"perhaps, by one of the archive's times (sha256 {digest_of(times)})"

    def _when_it_runs(self, stated: int, source: Entry, is_cached: bool) -> str:
        """Nothing if it never does."""
        if self._archive.format == "tar":
            main, by_main = "the time", _when_time_is(stated, source.time)
        else:
            main, by_main = "the DOS time", _when_dos_time_is(stated, int(source.time), leeway=0 if is_cached else 1)
        # Within a zip Python reads only the DOS time. Each extractor has its own order of preference among the others.
        others = self._more_times.get(source.place, []) if is_cached or self._archive.format == "tar" else []
        answers = [(time.where, _when_time_is(stated, time.seconds)) for time in others]
        if all(answer == by_main for _, answer in answers):
            return by_main
        return ", ".join(f"{answer or 'no'} by {where}" for where, answer in [(main, by_main), *answers])

    @cached_property
    def _more_times(self) -> dict[int, list[_Time]]:
        """By each entry's place."""
        if self._archive.format == "zip":
            return _extra_zip_times(self._archive.file)
        return _plain_tar_times(self._archive) if self._kind in ("crate", "conda-part") else {}


def _time_at(head: bytes) -> int | None:
    """Python goes by the time unless the lowest flag is set, whatever the others are."""
    if at := pyc_time_at(head):
        return at
    magic, flags, rest = head[:4], head[4:8], head[8:]
    lowest_flag = int.from_bytes(flags, "little") & 1
    return pyc_time_at(magic + lowest_flag.to_bytes(4, "little") + rest if flags else b"")


def _plain_tar_times(archive: Archive) -> dict[int, list[_Time]]:
    """Rust's tar library takes the time of the plain header, even where a PAX header gives another."""
    from reprogate.guards.tar.extended import read_headers

    times = {}
    for entry in archive.entries:
        _, plain = read_headers(archive.stream, entry.place)
        times[entry.place] = [_Time("the plain header", header.number(plain[header.TIME]))]
    return times


def _extra_zip_times(file: Span) -> dict[int, list[_Time]]:
    from reprogate.guards.zip.extra import CENTRAL, LOCAL, modification_times

    times = {}
    for item in read_directory(file, read_end(file)):
        _, _, local_extra = read_local(file, item)
        times[item.offset] = [
            _Time(f"the {which} field 0x{key:04x}", seconds)
            for which, extra in ((CENTRAL, item.extra), (LOCAL, local_extra))
            for key, seconds in islice(modification_times(extra), _MOST_TIMES)
        ]
    return times


def _when_time_is(stated: int, time: float) -> str:
    if not 0 <= time < _LAST_SURE_TIME:
        return f"if {time} is taken for {stated}"
    # Python may round the very end of a second up.
    seconds = {int(time), int(time + _ROUNDING)}
    return "" if stated not in seconds else "yes" if len(seconds) == 1 else f"perhaps, at {time}"


def _when_dos_time_is(stated: int, packed: int, leeway: int) -> str:
    """Python allows a second's leeway for a source within a zip, whose times are even."""
    # Readers also carry an impossible date over in different ways.
    if not dos_time(packed).is_possible or unix_time(packed) >= _LAST_SURE_TIME:
        return f"if {packed:#x} is taken for {stated}"
    distance = unix_time(packed) - stated
    zone = round(distance / _ZONE_STEP) * _ZONE_STEP
    if abs(zone) > _FARTHEST_ZONE or abs(distance - zone) > leeway:
        return ""
    return f"{zone // 60:+} minutes from UTC" if zone else "yes"
