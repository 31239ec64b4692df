"""Advice on going from equivalent to identical, in the terms of the tool that packs such a file."""

import re
from time import gmtime, strftime

from reprogate.archive.model import FILE, entry_name
from reprogate.archive.zip.times import unix_time
from reprogate.compare.result import Advice, Erased
from reprogate.explain.archived_commit import commit_of
from reprogate.stabilize.container import MODE_ERASERS, Eraser
from reprogate.stabilize.interface import Package

_TIME_ERASERS = frozenset(("zip-modified-time", "tar-time", "ar-time", "gzip-time"))
_EPOCH = "Set `SOURCE_DATE_EPOCH` to the commit's time in both builds."
_TIME_ADVICE = {
    "wheel": _EPOCH,
    "sdist": f"{_EPOCH} Not every backend heeds it for an sdist.",
    "gem": _EPOCH,
    "deb": _EPOCH,
    "jar": "Fix the time in both builds: with `jar --date`, or in Maven with `project.build.outputTimestamp`.",
}
# How to give every entry one time. tar, zip and jar themselves ignore SOURCE_DATE_EPOCH.
_SET_TIME = {
    **dict.fromkeys(("wheel", "sdist", "gem", "deb"), "export SOURCE_DATE_EPOCH={}"),
    "jar": "mvn package -Dproject.build.outputTimestamp={}",
    "tar": "export TAR_OPTIONS=--mtime=@{}",
    "zip": "export TZ=UTC; find . -exec touch -h -d @{} {{}} +",
}
_MARKS = (b"/PKG-INFO", b"/package.json")
_BY_HAND = ("zip", "tar", "ar", "file")


def packer_of(package: Package) -> str:
    """The kind of package, such as wheel, sdist, npm or jar, or the format if people run the packer themselves."""
    if package.kind == "wheel":  # To the stabilizers, every plain zip is one.
        return "wheel" if package.name.endswith((".whl", ".egg")) else "zip"
    if package.kind == "zip":
        return package.name.rpartition(".")[2]
    if package.kind != "tar":
        return package.kind.partition("-")[0] or package.archive.format
    marks = [name for name in map(entry_name, package.archive.entries) if name.endswith(_MARKS)]
    if any(re.fullmatch(rb"[^/]+/PKG-INFO", name) for name in marks):
        return "sdist"
    has_manifest = any(re.fullmatch(rb"[^/]+/package\.json", name) for name in marks)
    return "npm" if has_manifest and package.name.endswith(".tgz") else "tar"


def eraser_advice(eraser: Eraser, packer: str) -> str:
    if packer in _BY_HAND:
        return eraser.by_hand or eraser.advice
    return _TIME_ADVICE.get(packer, eraser.advice) if eraser.name in _TIME_ERASERS else eraser.advice


def toward_identical(erased: list[Erased], published: Package) -> list[Advice]:
    """Where the published file shows what its build was set to, the very setting."""
    advice, entries = [], published.entries
    names = {item.stabilizer for item in erased}
    has_one_time = names & {"zip-modified-time", "tar-time"} and len({entry.time for entry in entries}) == 1
    if has_one_time and (line := _SET_TIME.get(packer_of(published))):
        time = unix_time(int(entries[0].time)) if published.archive.format == "zip" else int(entries[0].time)
        if packer_of(published) == "jar" and not any(e.name.startswith(b"META-INF/maven/") for e in entries):
            line = strftime("jar --date=%Y-%m-%dT%H:%M:%SZ -c -f ARCHIVE FOLDER", gmtime(time))
        advice.append(Advice("Every published entry has the same time. Build with it:", (line.format(time),)))
    if names & MODE_ERASERS and published.archive.format != "tree":
        masks = {~entry.mode & 0o066 for entry in entries if entry.kind == FILE and entry.mode & 0o777}
        if len(masks) == 1 and commit_of(published.archive):
            line = f"git config tar.umask {masks.pop():03o}"
            advice.append(Advice("`git archive` has a umask of its own. Set the published file's:", (line,)))
        elif len(masks) == 1:
            advice.append(Advice("Check out and build with the published file's umask:", (f"umask {masks.pop():03o}",)))
    return advice
