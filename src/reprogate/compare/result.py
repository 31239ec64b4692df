"""What a comparison found. Every report is made from this.

There are no dataclasses here or on the way here: loading that module takes a fifth of start-up.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from reprogate.base.digests import Digests
from reprogate.base.errors import ReprogateError
from reprogate.stabilize.selection import Selection

if TYPE_CHECKING:
    from datetime import datetime
else:
    # In place of quotes. A NamedTuple compiles a quoted type, and the first compiling takes 2 ms.
    datetime = Any

NESTING = " > "
IDENTICAL, EQUIVALENT, DIFFERENT, ERROR = "identical", "equivalent", "different", "error"
# From best to worst.
VERDICTS = (IDENTICAL, EQUIVALENT, DIFFERENT, ERROR)


class Side(NamedTuple):
    """One of the two files. `stabilized` is None where it could not be read as what its name says."""

    name: str
    location: str
    uploaded: datetime | None = None
    digests: Digests | None = None
    stabilized: Digests | None = None


class Difference(NamedTuple):
    """`change` is what the published file did: added, missing, changed, moved, or guard."""

    # Entry names, through nested archives. Empty for the file as a whole.
    path: tuple[str, ...]
    change: str
    cause: str
    detail: str
    advice: str
    # Lines of a unified diff from the rebuilt entry to the published one. It is bounded.
    diff: Sequence[str] = ()
    # Differences that follow from this one.
    consequences: Sequence["Difference"] = ()

    @property
    def where(self) -> str:
        return NESTING.join(self.path) or "(the whole file)"


class Advice(NamedTuple):
    """`paste` holds lines that are meant to be used as they are."""

    text: str
    paste: tuple[str, ...] = ()


class Erased(NamedTuple):
    """A stabilizer that removed a real difference, and how to avoid that difference."""

    stabilizer: str
    summary: str
    entries: int
    example: str
    advice: str


class SourceProof(NamedTuple):
    """The commit that an archive was compared with, and all that was excused."""

    repository: str
    ref: str
    commit: str
    tree: str
    subdirectory: str
    # The archive's root folder.
    root: str
    omitted: list[str]
    submodules_left_out: list[str]
    # The sha256 of each generated file, by name. Their content is unchecked.
    generated: dict[str, str]
    # Where in the commit each symlink leads that the packer followed, by name.
    followed_symlinks: dict[str, str] = {}  # noqa: RUF012 (it is replaced, never changed)

    def caveats(self) -> Iterator[str]:
        if self.subdirectory:
            yield f"It stands for the folder {self.subdirectory} alone."
        if self.root.count("/") > 1:
            yield f"Its files lie below {self.root}, which is deeper than usual."
        for what, names in (
            ("Left out of the archive", self.omitted),
            ("Submodules left out", self.submodules_left_out),
            ("Generated, and not checked", list(self.generated)),
            ("Symlinks that the packer followed", [f"{name} -> {to}" for name, to in self.followed_symlinks.items()]),
        ):
            if names:
                yield f"{what}: {', '.join(names[:20])}" + (f" and {len(names) - 20:,} more" if names[20:] else "")


class Comparison:
    def __init__(self, rebuilt: Side, published: Side, error: ReprogateError | None = None) -> None:
        self.verdict = ERROR
        self.rebuilt = rebuilt
        self.published = published
        self.error = error
        self.differences: list[Difference] = []
        self.erased: list[Erased] = []
        self.advice: list[Advice] = []
        self.notes: list[str] = []
        # Stabilizers with which the pair was tried, and passed.
        self.passes_with: list[str] = []
        self.selection = Selection()
        # The stabilizers that changed an entry on either side.
        self.applied: set[str] = set()
        self.source: SourceProof | None = None

    def __repr__(self) -> str:
        return f"<Comparison of {self.rebuilt.name}: {self.verdict}>"

    def meets(self, require: str) -> bool:
        return VERDICTS.index(self.verdict) <= VERDICTS.index(require)

    def set_digests(self, rebuilt: Digests | None, published: Digests | None) -> None:
        self.rebuilt, self.published = (
            self.rebuilt._replace(digests=rebuilt),
            self.published._replace(digests=published),
        )

    def set_stabilized(self, rebuilt: Digests | None, published: Digests | None) -> None:
        self.rebuilt = self.rebuilt._replace(stabilized=rebuilt)
        self.published = self.published._replace(stabilized=published)
