"""An archive as a tree of files with no container, so that a zip, a tar and a commit can be compared."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import islice

from reprogate.archive.content import Scratch
from reprogate.archive.disk_paths import disk_path, parents
from reprogate.archive.errors import ArchiveError
from reprogate.archive.model import EMPTY_SHA256, FILE, FOLDER, HARD_LINK, SYMLINK, Archive, Entry, Fact, fingerprint
from reprogate.guards.guard import Guarded, guard
from reprogate.guards.trees import tree_facts
from reprogate.stabilize.container import MODE_ERASERS
from reprogate.stabilize.engine import kind_of
from reprogate.stabilize.interface import Package
from reprogate.stabilize.selection import Selection

# The format of a tree, and its kind: only stabilizers that are for every kind apply.
TREE = "tree"
ANY_COMMIT = "[0-9a-f]{40}|[0-9a-f]{64}"
_DEEPEST_ROOT = 8


def as_stored(archive: Archive, file_name: str, scratch: Scratch, expected: Iterable[bytes] = ()) -> Guarded:
    """The archive with nothing rewritten, and what the guards find in it. A tree keeps those findings."""
    # In a tree, each hard link is a copy that may be read again.
    sizes = {entry.name: entry.size for entry in archive.entries if entry.kind == FILE}
    scratch.budget.spend(sum(sizes.get(e.link, 0) for e in archive.entries if e.kind == HARD_LINK))
    return guard(Package(file_name, kind_of(file_name, archive), archive), scratch, expected)


def entries_of(archive: Archive) -> list[Entry]:
    """Names without ./ or a last slash, links in tar's spelling, and a hard link as a copy of its target."""
    if archive.format not in ("zip", "tar"):
        raise ArchiveError(f"A {archive.container} holds no tree of files.", "Give a zip or a tar archive.")
    entries = []
    # By the name as it is written. Extractors that drop a root folder drop it from a link as that is written, too.
    files: dict[bytes, Entry] = {}
    written: Counter[bytes] = Counter()
    if any(entry.kind == HARD_LINK for entry in archive.entries):
        written.update(disk_path(entry.name) for entry in archive.entries)

    def is_plain_copy(link: Entry, target: Entry) -> bool:
        """Where a path is written twice, the second write may go through a hard link. Such links are left as links."""
        return link.mode == target.mode and written[disk_path(link.name)] == written[disk_path(target.name)] == 1

    for entry in archive.entries:
        as_written, name = entry.name, _without_dot(entry.name)
        entry = entry._replace(name=name.removesuffix(b"/") if entry.kind == FOLDER else name)
        if entry.kind == SYMLINK:
            entry = entry._replace(size=0, sha256=EMPTY_SHA256)
        elif entry.kind == HARD_LINK and (target := files.get(entry.link)) and is_plain_copy(entry, target):
            entry = target._replace(name=name, place=entry.place, facts=tuple(sorted({*target.facts, *entry.facts})))
        if entry.kind == FILE:
            files[as_written] = entry
        entries.append(entry)
    return entries


def _without_dot(name: bytes) -> bytes:
    while name.startswith(b"./"):
        name = name[2:]
    return b"" if name == b"." else name


def roots(entries: list[Entry]) -> Iterator[bytes]:
    """No root folder, and then each folder that holds all the files."""
    root, names = b"", [entry.name for entry in entries if entry.kind != FOLDER]
    for _ in range(_DEEPEST_ROOT):
        yield root
        below_root = names[0].removeprefix(root) if names else b""
        folder, slash, _ = below_root.partition(b"/")
        root += folder + slash
        is_plain_folder = slash and disk_path(folder) not in (b"", b".git") and not re.search(rb"[\\:]", folder)
        if not is_plain_folder or not all(name.startswith(root) for name in names):
            return


def without_apple_doubles(entries: list[Entry]) -> list[Entry]:
    """macOS packs a `._` file beside the root folder too, or below __MACOSX. It must not hide which folder that is."""
    return [entry for entry in entries if not entry.name.rpartition(b"/")[2].startswith(b"._")]


def overlap(entries: list[Entry], root: bytes, names: Container[bytes]) -> int:
    return sum(entry.kind != FOLDER and entry.name[len(root) :] in names for entry in entries)


def as_tree(
    stored: Guarded, root: bytes, comments: str, files: Container[bytes], folders: Container[bytes] = ()
) -> Archive:
    """What lies below `root`.

    `comments` matches the zip comments that are expected. `files` and `folders` are those of the other side.
    """
    archive = stored.package.archive
    entries, implied = [], {b""}
    for entry in entries_of(archive):
        if entry.name.startswith(root):
            entries.append(entry._replace(name=entry.name[len(root) :]))
            for parent in parents(entries[-1].name):
                if parent in implied:
                    break
                implied.add(parent)
        elif entry.facts or not root.startswith(entry.name + b"/" if entry.name else b""):
            entries.append(entry._replace(name=b"../" + entry.name))
    # Only some tools write an entry for a folder. It counts if nothing else would make that folder.
    entries = [e for e in entries if e.kind != FOLDER or e.facts or not (e.name in implied or e.name in folders)]
    facts = list(archive.facts)
    if archive.comment and not re.fullmatch(comments.encode(), archive.comment):
        facts.append(Fact("archive comment", fingerprint(archive.comment)))
    for name, fact in sorted(stored.named_facts):
        facts.append(fact._replace(what=f"{fact.what} ({fingerprint(name)})") if name else fact)
    facts += (item.as_fact() for item in sorted(stored.order) if item.is_irregular)
    facts += tree_facts(stored.package, root, files)
    return Archive(TREE, entries, facts=tuple(facts))


def two_trees(ours: Guarded, theirs: Guarded) -> tuple[Archive, Archive]:
    """Each without its root folder, chosen so that they have the most names in common."""
    a, b = entries_of(ours.package.archive), entries_of(theirs.package.archive)
    scores: dict[tuple[bytes, bytes], int] = {}
    for our_root in islice(roots(a), 2):
        below = {entry.name[len(our_root) :] for entry in a}
        scores |= {(our_root, their_root): overlap(b, their_root, below) for their_root in islice(roots(b), 2)}
    our_root, their_root = max(scores, key=lambda pair: (scores[pair], sum(map(bool, pair))))
    our_names, their_names = ({e.name[len(root) :] for e in side} for side, root in ((a, our_root), (b, their_root)))
    return as_tree(ours, our_root, ANY_COMMIT, their_names), as_tree(theirs, their_root, ANY_COMMIT, our_names)


def applicable(selection: Selection) -> Selection:
    """A tree has no times, owners or order to insist on. Of the modes it has the execute bit."""
    return selection._replace(disabled=selection.disabled & MODE_ERASERS)
