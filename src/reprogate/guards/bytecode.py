"""Python runs a .pyc in place of its source if the time in its header is the source's. Both times can be erased."""

from collections.abc import Iterator

from reprogate.archive.model import FOLDER, SYMLINK
from reprogate.guards.facts import NamedFact
from reprogate.stabilize.interface import Package

_SUFFIXES = (b".pyc", b".pyo")
_CACHE = b"__pycache__"


def bytecode_facts(package: Package, is_wheel: bool, is_uncertain: bool) -> Iterator[NamedFact]:
    """`is_uncertain` is whether some entry may land elsewhere than its name says."""
    archive = package.archive
    compiled = [e for e in archive.entries if e.name[-4:].lower() in _SUFFIXES and e.kind != FOLDER]
    linked_caches = [e for e in archive.entries if e.kind == SYMLINK and e.name.lower().endswith(_CACHE)]
    if not (compiled or linked_caches) or archive.format not in ("tar", "zip"):
        return
    from reprogate.guards.bytecode_times import Sources

    sources = Sources(package)
    yield from (NamedFact(entry.name, sources.uncertain_fact()) for entry in linked_caches)
    for entry in compiled:
        # Installers of wheels keep no times, and Python looks into no cache folder within a zip.
        if is_wheel and _CACHE in entry.name.split(b"/"):
            continue
        if fact := sources.uncertain_fact() if is_uncertain else sources.fact_of(entry):
            yield NamedFact(entry.name, fact)
