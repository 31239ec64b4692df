"""Prove that what a project published is what its source builds to. docs/python.md describes these names."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reprogate.api import (
        Comparison,
        Difference,
        Digests,
        ReprogateError,
        Verification,
        compare_files,
        stabilize_file,
        verify_file,
    )

__version__ = "0.2.0"
__all__ = [
    "Comparison",
    "Difference",
    "Digests",
    "ReprogateError",
    "Verification",
    "compare_files",
    "stabilize_file",
    "verify_file",
]


def __getattr__(name: str) -> Any:
    """On first use, so that the command does not load what only a library's user needs."""
    if name not in __all__:
        raise AttributeError(f"module 'reprogate' has no attribute {name!r}")
    from reprogate import api

    return getattr(api, name)
