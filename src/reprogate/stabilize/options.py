"""The user's choice of stabilizers, as it is typed."""

from pathlib import Path
from typing import NamedTuple

from reprogate.stabilize.selection import Selection, select

# The action and `check` read the first that is there.
RULES_OF_A_CHECKOUT = Path(".github/reprogate.yml"), Path(".github/reprogate.yaml")


class StabilizerOptions(NamedTuple):
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    rules: Path | None = None

    def selection(self, base: Selection | None = None) -> Selection:
        """The options, on top of the rules file, on top of `base`."""
        base = base or Selection()
        if self.rules:
            from reprogate.stabilize.rules_file import read_rules  # pydantic is slow to load.

            base = base.plus(read_rules(self.rules))
        return select((*base.enabled, *self.enable), (*base.disabled, *self.disable), base.rules)
