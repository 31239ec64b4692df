"""How much an artifact may ask of us."""

from typing import NamedTuple

from reprogate.archive.errors import LimitError

_ORDINARY_NAME = 128
# What costs about as much as one more entry.
_BYTES_AN_ENTRY = 2048
_RECORDS_AN_ENTRY = 12


class Limits(NamedTuple):
    """Each field is the option and the input of the same name."""

    max_size: int = 16 << 30
    max_entries: int = 1_000_000
    max_name: int = 4096
    max_header: int = 1 << 20
    max_metadata: int = 64 << 20
    max_depth: int = 4

    def exceeded(self, field: str, what: str) -> LimitError:
        return LimitError(
            f"{what} is over the limit of {getattr(self, field):,}.",
            f"If you trust the file, raise --{field.replace('_', '-')}.",
        )


class Budget:
    """What is left of the limits for one artifact, with everything nested in it."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.size = limits.max_size
        self.entries = limits.max_entries

    def expect(self, size: int) -> None:
        """Refuse a stated size before any work goes into it."""
        if size > self.size:
            raise self.limits.exceeded("max_size", "the expanded size in bytes")

    def spend(self, size: int) -> None:
        self.expect(size)
        self.size -= size

    def count(self, entries: int) -> None:
        self.entries -= entries
        if self.entries < 0:
            raise self.limits.exceeded("max_entries", "the number of entries, with outsize headers counted as several,")

    def check_name(self, name: bytes) -> None:
        if len(name) > self.limits.max_name:
            raise self.limits.exceeded("max_name", f"a name of {len(name):,} bytes")
        if len(name) > _ORDINARY_NAME:
            # Each folder on the way to a name is a string of its own, so the cost grows with length times depth.
            depth = name.count(b"/") + name.count(b"\\")
            self.count_bytes(len(name) * (depth + 4))

    def count_bytes(self, size: int) -> None:
        """Of memory or of slow parsing."""
        self.count(size // _BYTES_AN_ENTRY)

    def count_records(self, records: int) -> None:
        """PAX records, sparse regions and extra fields cost time and memory too, and compress to almost nothing."""
        self.count(records // _RECORDS_AN_ENTRY)
