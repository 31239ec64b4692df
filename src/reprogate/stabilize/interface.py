"""What a stabilizer is, and the package that it works on."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from reprogate.archive.model import Archive, Entry, Span, entry_name, from_columns, to_columns

STANDARD, EXTENDED, LAYOUT, SIGNATURES, OPTIONAL = "standard", "extended", "layout", "signatures", "optional"
# The tiers that can be enabled as a whole. Their members never change.
GROUPS = EXTENDED, LAYOUT, SIGNATURES
# New content: bytes, and parts of the old content.
Pieces = list[bytes | Span]


class Step(NamedTuple):
    """What one stabilizer did to one entry."""

    before: bytes
    after: bytes | None
    # A digest of what `Stabilizer.erases` gave.
    erased: bytes | None = None


class Package:
    """An archive and its stabilized entries, both in the archive's own order."""

    def __init__(self, name: str, kind: str, archive: Archive) -> None:
        # That of its file, in lower case.
        self.name = name.lower()
        self.kind = kind
        self.archive = archive
        # For a nested archive, the place of the entry that holds it.
        self.place = 0
        self.entries = archive.entries
        # Only of entries that are not in memory, and so cannot be sorted when they are needed.
        self.presorted: Sequence[Entry] = ()
        self.inner: dict[bytes, list[Package]] = {}
        self.steps: dict[tuple[str, bytes], Step] = {}
        # Each entry that a stabilizer rewrote or dropped, as it was given. The guards look at what was erased.
        self.rewritten: list[tuple[Stabilizer, Entry]] = []
        self.is_signing_block_erased = False
        # The stabilizers that rename and were found to apply, and the entries before the first of them.
        self.renamers: list[str] = []
        self.before_renaming: Sequence[Entry] = ()

    def by_name(self) -> Sequence[Entry]:
        """Duplicates keep their own order."""
        return self.presorted or sorted(self.entries, key=entry_name)

    def as_named(self) -> "Package":
        """With its entries under the names that the archive gives them."""
        if not self.renamers:
            return self
        view = Package(self.name, self.kind, self.archive)
        vars(view).update(vars(self), entries=self.before_renaming)
        return view

    def __getstate__(self) -> dict[str, Any]:
        """For another process, once the guards have run."""
        state = {key: getattr(self, key) for key in ("name", "kind", "place", "inner", "steps", "presorted")}
        if self.presorted:
            return state | {"archive": self.archive, "entries": self.entries}
        state |= {"archive": self.archive._replace(entries=[]), "columns": to_columns(self.archive.entries)}
        if self.entries is not self.archive.entries:
            # Most entries are in both lists.
            positions = {id(entry): index for index, entry in enumerate(self.archive.entries)}
            state["entries"] = [positions.get(id(entry), entry) for entry in self.entries]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if columns := vars(self).pop("columns", None):
            self.entries = originals = from_columns(columns)
            self.archive = self.archive._replace(entries=originals)
            if "entries" in state:
                self.entries = [originals[item] if isinstance(item, int) else item for item in state["entries"]]

    @cached_property
    def originals(self) -> dict[bytes, Entry]:
        """The entries as they came, by name."""
        return {entry.name: entry for entry in self.archive.entries}

    def applied(self) -> set[str]:
        """The stabilizers that changed something, here or in a nested archive."""
        own = {name for (name, _), step in self.steps.items() if step.before != step.after}
        return own.union(*(package.applied() for packages in self.inner.values() for package in packages))


class Site(NamedTuple):
    """The entry that a stabilizer is given, for the few that need more than its bytes."""

    entry: Entry
    package: Package


class Stabilizer(NamedTuple):
    """One pass. Several passes may share a name, and are then switched together."""

    name: str
    summary: str
    # The kinds of package that it is for. Empty for all.
    kinds: tuple[str, ...]
    # A regular expression for the whole name of the regular files that it is given.
    paths: bytes
    # The new content, or None to drop the entry.
    rewrite: Callable[[bytes, Site], bytes | None] | None = None
    # In place of `rewrite`: the entry is an archive, and is stabilized as this kind, or by its own name if empty.
    opens: str | None = None
    # In place of `rewrite`: the package's new entries, each with the place of the one that it comes from.
    arranges: Callable[[Package], list[Entry]] | None = None
    # In place of `rewrite`, for files of any size that start with one of `magics`. None leaves the file as it is.
    unsigns: Callable[[Span], Pieces | None] | None = None
    magics: tuple[bytes, ...] = ()
    # In place of `rewrite`: an APK's signing block, which belongs to no entry, is no longer compared.
    erases_signing_block: bool = False
    applies: Callable[[Package], bool] | None = None
    # What it erases, where later passes change the same entry and so hide which of them mattered.
    erases: Callable[[bytes], object] | None = None
    tier: str = STANDARD
    # It is given only the first matching entry, in name order.
    first_only: bool = False
    # A slow parser gets a smaller share of the limit on metadata.
    cost: int = 1
    # It keeps something of each line, so lines count against the limit on entries.
    parses_lines: bool = False
    # Larger entries are left as they are.
    largest: int = 1 << 99
    # It is given folders and links too.
    any_type: bool = False
    # It changes names or links. It runs last, and the guards judge the entries as they were before it.
    renames: bool = False


def drop(data: bytes, site: Site) -> None:
    return None
