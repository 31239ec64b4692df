"""What a tree of files leaves out of an archive: how its names were spelled, its root folder, and its hard links.

Two trees are compared without these, so each may only be as real packers write it.
"""

import re
from collections.abc import Container, Iterator

from reprogate.archive.model import FOLDER, HARD_LINK, Fact
from reprogate.guards.facts import bounded, irregular
from reprogate.guards.installers import NPM, installers_of
from reprogate.stabilize.interface import Package

_DOT, _MANIFEST = b"./", b"package.json"
_USUAL_ROOT = rb"[^\0-\x1f\x7f]{0,255}"


def tree_facts(package: Package, root: bytes, expected: Container[bytes]) -> Iterator[Fact]:
    """`root` is the folder that the tree leaves out, without any ./ before it.

    `expected` are the names on the other side. What the archive leaves out must not decide which guards it meets.
    """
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
        yield from _npm_facts(package, (_DOT if dotted else b"") + root, _MANIFEST in expected)


def _npm_facts(package: Package, root: bytes, is_npm_project: bool) -> Iterator[Fact]:
    """npm drops the first part of each name, whichever folder the comparison took for the root."""
    entries = package.archive.entries
    files = [entry.name for entry in entries if entry.kind != FOLDER]
    finds_manifest = NPM in installers_of(package)
    is_all_one_package = finds_manifest and len({name.partition(b"/")[0] for name in files}) == 1
    if not (is_npm_project or is_all_one_package or root + _MANIFEST in files):
        return
    # From a registry, whose files end in .tgz, npm installs even what has no manifest in the right place.
    if not (finds_manifest or package.name.endswith(".tgz")):
        return
    if root.count(b"/") != 1:
        yield irregular("root folder that is not the one that npm drops", root)
    links = (entry for entry in entries if entry.kind == HARD_LINK)
    yield from bounded(irregular("hard link, which npm leaves out", link.name) for link in links)
