"""The files of a commit, with the attributes that change them on their way into an archive."""

import os
import stat
from collections.abc import Iterator
from typing import NamedTuple

from reprogate.archive.content import Scratch
from reprogate.archive.landing import parents
from reprogate.archive.model import EMPTY_SHA256, FILE, SYMLINK, Entry
from reprogate.errors import ReprogateError
from reprogate.source.git import MissingObject, Repository
from reprogate.text import near_miss, printable

_ATTRIBUTES = ("export-ignore", "export-subst", "text", "eol", "ident", "filter", "working-tree-encoding")
_SUBMODULE = 0o160000


class GitFile(NamedTuple):
    mode: int
    oid: str
    # The commit that it is in, which is a submodule's for a file of that submodule.
    commit: str
    attributes: dict[str, str]
    is_ignored: bool


class Listing:
    """A commit's files, or those of one folder of it, by path. No content is read."""

    def __init__(self, repository: Repository, commit: str, subdirectory: bytes, scratch: Scratch) -> None:
        self._repository, self._scratch, self._subdirectory = repository, scratch, subdirectory
        self.files: dict[bytes, GitFile] = {}
        self.folders: set[bytes] = set()
        self.submodules: dict[bytes, GitFile] = {}
        self._add(commit, subdirectory, b"", is_ignored=False)

    def open_submodules(self, present: set[bytes]) -> None:
        """Those of which the archive has files. `git archive` leaves them out."""
        filled = {parent for name in present for parent in parents(name)}
        while path := next((path for path in self.submodules if path in filled), None):
            link = self.submodules.pop(path)
            self._repository.add_submodule(b"/".join(filter(None, (self._subdirectory, path))))
            try:
                self._add(link.oid, b"", path + b"/", link.is_ignored)
            except MissingObject:
                raise ReprogateError(
                    f"The archive has files of the submodule {printable(path)}, whose commit {link.oid} is not here.",
                    "Run `git submodule update --init --recursive`, or check out with `submodules: recursive`.",
                ) from None

    def entry(self, path: bytes) -> Entry:
        file = self.files[path]
        blank = Entry(path, FILE, 0, EMPTY_SHA256, self._scratch.next_span(), mode=file.mode & 0o777)
        if stat.S_ISLNK(file.mode):
            return blank._replace(kind=SYMLINK, link=b"".join(self._repository.read(file.oid, "blob")))
        return self._scratch.refill(blank, self._counted(self._repository.read(file.oid, "blob")))

    def _counted(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._scratch.budget.spend(len(chunk))
            yield chunk

    def _add(self, commit: str, subdirectory: bytes, prefix: bytes, is_ignored: bool) -> None:
        root = self._repository.tree_of(commit)
        found = list(self._walk(self._descend(root, subdirectory)))
        inside = subdirectory + b"/" if subdirectory else b""
        attributes = self._attributes(
            root, [inside + path + (b"" if _is_file(mode) else b"/") for path, mode, _ in found]
        )
        ignored = set()
        for (path, mode, oid), own in zip(found, attributes, strict=True):
            if is_ignored or own.get("export-ignore") == "set" or path.rpartition(b"/")[0] in ignored:
                ignored.add(path)
            file = GitFile(mode, oid, commit, own, path in ignored)
            if _is_file(mode):
                self.files[prefix + path] = file
            else:
                self.folders.add(prefix + path)
                if mode == _SUBMODULE:
                    self.submodules[prefix + path] = file

    def _descend(self, tree: str, subdirectory: bytes) -> str:
        for name in filter(None, subdirectory.split(b"/")):
            folders = {os.fsdecode(n): oid for mode, n, oid in self._repository.children(tree) if stat.S_ISDIR(mode)}
            if os.fsdecode(name) not in folders:
                advice = near_miss(os.fsdecode(name), folders) if folders else ""
                raise ReprogateError(f"The commit has no folder {printable(subdirectory)}.", advice)
            tree = folders[os.fsdecode(name)]
        return tree

    def _walk(self, top: str) -> Iterator[tuple[bytes, int, str]]:
        """In git's own order, each folder before what it holds."""
        pending = self._repository.children(top)[::-1]
        while pending:
            mode, path, oid = pending.pop()
            self._scratch.budget.count(1)
            self._scratch.budget.check_name(path)
            yield path, mode, oid
            if stat.S_ISDIR(mode):
                pending += ((m, path + b"/" + name, o) for m, name, o in reversed(self._repository.children(oid)))

    def _attributes(self, tree: str, paths: list[bytes]) -> list[dict[str, str]]:
        """From the commit's own .gitattributes files alone."""
        self._repository.run("read-tree", tree)
        asked = b"".join(path + b"\0" for path in paths)
        values = self._repository.run("check-attr", "--cached", "--stdin", "-z", *_ATTRIBUTES, given=asked).split(
            b"\0"
        )[2::3]
        rows = (values[at : at + len(_ATTRIBUTES)] for at in range(0, len(values), len(_ATTRIBUTES)))
        return [
            {k: os.fsdecode(v) for k, v in zip(_ATTRIBUTES, row, strict=True) if v != b"unspecified"} for row in rows
        ]


def _is_file(mode: int) -> bool:
    return stat.S_ISREG(mode) or stat.S_ISLNK(mode)
