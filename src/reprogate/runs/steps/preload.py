"""One comparison loads modules as it needs them. Before many in processes of their own, that is better done once."""

from importlib import import_module

# What zips and tarballs need. Any other module is still loaded when it is needed.
_USUAL = (
    "archive.tar.reader",
    "compare.rebuilt_zip",
    "guards.compression",
    "guards.contents.checks",
    "guards.tar.walk",
    "guards.zip.walk",
    "stabilize.catalog",
)


def preload() -> None:
    for name in _USUAL:
        import_module(f"reprogate.{name}")
