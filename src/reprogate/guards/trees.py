"""What a tree of files leaves out of an archive: how its names were spelled, its root folder, and its hard links.

Two trees are compared without these, so each may only be as real packers write it.
"""

import re
from collections.abc import Iterator

from reprogate.archive.model import FOLDER, HARD_LINK, Entry, Fact
from reprogate.guards.facts import bounded, irregular
from reprogate.guards.installers import NPM, installers_of
from reprogate.stabilize.interface import Package

_DOT = b"./"
_USUAL_ROOT = rb"[^\0-\x1f\x7f]{0,255}"


def tree_facts(package: Package, root: bytes) -> Iterator[Fact]:
    """`root` is the folder that the tree leaves out, without any ./ before it."""
    archive = package.archive
    if not re.fullmatch(_USUAL_ROOT, root):
        yield irregular("unusual name of the root folder", root)
    yield from bounded(irregular("absolute name", entry.name) for entry in archive.entries if entry.name[:1] == b"/")
    dotted = [entry for entry in archive.entries if entry.name.startswith(_DOT) or entry.name == b"."]
    # `tar -c .` puts it once before every name. Installers take a name's first part as it is written.
    is_uniform = len(dotted) == len(archive.entries) and not any(entry.name.startswith(_DOT * 2) for entry in dotted)
    if dotted and not (is_uniform and archive.format == "tar"):
        yield irregular("./ before only some of the names, twice, or in a zip", b", ".join(e.name for e in dotted))
    elif archive.format == "tar":
        yield from _npm_facts(package, (_DOT if dotted else b"") + root)


def _npm_facts(package: Package, root: bytes) -> Iterator[Fact]:
    """npm drops the first part of each name, whichever folder the comparison took for the root."""
    entries = package.archive.entries
    if not any(_is_manifest(entry, root) for entry in entries):
        return
    # From a registry, whose files end in .tgz, npm installs even what has no manifest in the right place.
    if NPM not in installers_of(package) and not package.name.endswith(".tgz"):
        return
    if root.count(b"/") != 1:
        yield irregular("root folder that is not the one that npm drops", root)
    links = (entry for entry in entries if entry.kind == HARD_LINK)
    yield from bounded(irregular("hard link, which npm leaves out", link.name) for link in links)


def _is_manifest(entry: Entry, root: bytes) -> bool:
    return entry.name == root + b"package.json" and entry.kind != FOLDER
