"""The rules file: which stabilizers to enable and disable, and rules of the user's own."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from reprogate.base.errors import ReprogateError
from reprogate.base.text import read_text
from reprogate.base.yaml_file import ONE_OR_MANY, Section, parse_model
from reprogate.stabilize.rules import EXCLUDE, REPLACE, Rule, compiled, glob_pattern
from reprogate.stabilize.selection import Selection, select


def _known(name: str) -> str:
    try:
        select([name])
    except ReprogateError as error:
        raise ValueError(str(error)) from None
    return name


def _glob(glob: str) -> str:
    glob_pattern(glob)
    return glob


def _pattern(pattern: str) -> str:
    compiled(pattern)
    return pattern


_Names = Annotated[list[Annotated[str, AfterValidator(_known)]], ONE_OR_MANY]
_Glob = Annotated[str, Field(min_length=1), AfterValidator(_glob)]


class _Exclude(Section):
    paths: Annotated[list[_Glob], Field(min_length=1), ONE_OR_MANY]


class _Replace(_Exclude):
    pattern: Annotated[str, Field(min_length=1), AfterValidator(_pattern)]
    replace: str = ""


class _Custom(Section):
    exclude_path: _Exclude | None = None
    replace_pattern: _Replace | None = None
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]

    @model_validator(mode="after")
    def _has_one_action(self) -> Self:
        if (self.exclude_path is None) == (self.replace_pattern is None):
            raise ValueError(f"a rule needs either `{EXCLUDE}` or `{REPLACE}`. Start each rule with a dash.")
        return self

    def rule(self) -> Rule:
        if change := self.replace_pattern:
            return Rule(REPLACE, tuple(change.paths), self.reason, change.pattern, change.replace)
        return Rule(EXCLUDE, tuple(self.exclude_path.paths if self.exclude_path else ()), self.reason)


class Rules(Section):
    enable: _Names = Field(default_factory=list)
    disable: _Names = Field(default_factory=list)
    custom_stabilizers: list[_Custom] = Field(default_factory=list)

    def selection(self) -> Selection:
        return select(self.enable, self.disable, (custom.rule() for custom in self.custom_stabilizers))


def read_rules(path: Path) -> Selection:
    return parse_model(read_text(path, "rules file"), Rules, str(path)).selection()
