"""Which check goes with which stabilizer. None erases content without one, unless it is listed as needing none."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from reprogate.archive.content import Scratch, read
from reprogate.archive.model import Entry, Fact
from reprogate.guards.contents import wheel
from reprogate.guards.contents.interface import Check, Erasing
from reprogate.guards.facts import bounded
from reprogate.stabilize.interface import SIGNATURES, Package, Stabilizer
from reprogate.stabilize.wheel import RECORD

# These erase a value only if it is what its place promises. Anything else stays, and is compared.
NEED_NO_CHECK = frozenset(
    (
        "java-properties-date",
        "javadoc-date",
        "line-endings",
        "npm-key-order",
        "python-metadata",
        "python-requirements",
        "sbom",
        "wheel-generator",
    )
)
_MOST_FACTS = 100


@cache
def every_check() -> dict[Stabilizer, Check]:
    """Loaded late, since a wheel needs only its own."""
    from reprogate.guards.contents import crate, gem, jar, jar_signature, npm, nupkg, pyc

    modules = crate, gem, jar, jar_signature, npm, nupkg, pyc, wheel
    return {stabilizer: check for module in modules for stabilizer, check in module.CHECKS.items()}


def content_facts(package: Package, scratch: Scratch) -> Iterator[tuple[Entry, Fact]]:
    given: Counter[Stabilizer] = Counter()
    for stabilizer, entry in package.rewritten:
        # What a user's own rule erases is theirs to answer for. The statement shows the rule.
        if stabilizer.name in NEED_NO_CHECK or _is_a_rule(stabilizer):
            continue
        given[stabilizer] += 1
        facts = bounded(_facts(stabilizer, entry, given[stabilizer], package, scratch), _MOST_FACTS)
        scratch.budget.count_records(len(facts))
        yield from ((entry, fact) for fact in facts)


def _is_a_rule(stabilizer: Stabilizer) -> bool:
    if stabilizer is RECORD:
        return False
    from reprogate.stabilize.catalog import PASSES

    return stabilizer not in PASSES


def _facts(stabilizer: Stabilizer, entry: Entry, number: int, package: Package, scratch: Scratch) -> Iterable[Fact]:
    if stabilizer.tier == SIGNATURES:
        from reprogate.guards.signatures.checks import erased_facts

        return erased_facts(stabilizer, entry, number, package, scratch)
    limits = scratch.budget.limits
    if entry.size > limits.max_metadata:
        raise limits.exceeded("max_metadata", f"the memory that {stabilizer.name} needs for it").within(entry.name)
    check = wheel.CHECKS.get(stabilizer) or every_check()[stabilizer]
    return check(Erasing(read(entry), entry, package, scratch))
