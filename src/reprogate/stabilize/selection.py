"""The user's choice of stabilizers. The catalog is loaded late, since the usual packages need none of it."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from reprogate.base.errors import ReprogateError
from reprogate.base.text import near_miss, printable
from reprogate.stabilize.interface import GROUPS, STANDARD, Stabilizer
from reprogate.stabilize.rules import Rule
from reprogate.stabilize.wheel import RECORD

# The kinds for which the catalog has no standard pass. That tier never changes.
_NOT_IN_CATALOG = ("tar", "wheel")


class Selection(NamedTuple):
    """How the stabilizers in use differ from the standard set."""

    enabled: frozenset[str] = frozenset()
    disabled: frozenset[str] = frozenset()
    rules: tuple[Rule, ...] = ()

    def passes(self, kind: str) -> list[Stabilizer]:
        """For a package of this kind and those within it. RECORD comes after all that change what it lists."""
        named = list(filter(self._has, _catalog())) if self.enabled or kind not in _NOT_IN_CATALOG else []
        custom = [rule.stabilizer(number) for number, rule in enumerate(self.rules, 1)]
        in_order = [*named, *custom, *filter(self._has, [RECORD])]
        return sorted(in_order, key=lambda stabilizer: stabilizer.renames)

    def _has(self, stabilizer: Stabilizer) -> bool:
        return stabilizer.name in self.enabled or (stabilizer.tier == STANDARD and stabilizer.name not in self.disabled)

    def plus(self, other: "Selection") -> "Selection":
        return Selection(self.enabled | other.enabled, self.disabled | other.disabled, self.rules + other.rules)

    def described(self) -> Iterator[str]:
        for what, names in (("Enabled", self.enabled), ("Disabled", self.disabled)):
            if names:
                yield f"{what} stabilizers: {', '.join(sorted(names))}"
        for number, rule in enumerate(self.rules, 1):
            yield f"Rule {number}: {rule}. Reason: {' '.join(rule.reason.split())}"

    def record(self) -> dict[str, Any]:
        """As statements and reports hold it, which is the shape of a rules file."""
        custom = [rule.record() for rule in self.rules]
        return {"enable": sorted(self.enabled), "disable": sorted(self.disabled), "custom_stabilizers": custom}


def select(enable: Iterable[str] = (), disable: Iterable[str] = (), rules: Iterable[Rule] = ()) -> Selection:
    """Disabling wins, so that `extended` can be had without one of its members."""
    enable, disable = _words(enable), _words(disable)
    if not enable and not disable:
        return Selection(rules=tuple(rules))

    from reprogate.stabilize.catalog import TIERS

    enabled, disabled = _known(enable, TIERS), _known(disable, TIERS)
    return Selection(
        frozenset(name for name in enabled - disabled if TIERS[name] != STANDARD),
        frozenset(name for name in disabled if TIERS[name] == STANDARD),
        tuple(rules),
    )


def _catalog() -> tuple[Stabilizer, ...]:
    from reprogate.stabilize.catalog import PASSES

    return PASSES


def _words(names: Iterable[str]) -> set[str]:
    return {word.lower() for name in names for word in name.replace(",", " ").split()}


def _known(words: set[str], tiers: dict[str, str]) -> set[str]:
    for word in sorted(words - {*tiers, *GROUPS}):
        raise ReprogateError(f"There is no stabilizer named {printable(word)}.", near_miss(word, [*tiers, *GROUPS]))
    return {name for name, tier in tiers.items() if name in words or (tier in GROUPS and tier in words)}
