"""How an option is declared: as a field of a dataclass, with all that the flag and keyword need."""

import dataclasses
import functools
from typing import Any, NamedTuple, cast

from island_iaeda.algorithms import Family
from island_iaeda.options.kinds import Text


class Option(NamedTuple):
    default: Any
    kind: Text
    meaning: str
    flags: str  # if they are not just its name with dashes
    only_for: Family | None


def option(
    default: Any, kind: Text, meaning: str, flags: str = "", only_for: Family | None = None
) -> Any:
    declared = Option(default, kind, meaning, flags, only_for)
    return dataclasses.field(default=default, metadata={"option": declared})


@functools.cache
def options_of(*groups: type) -> dict[str, Option]:
    fields = (field for group in groups for field in dataclasses.fields(group))
    return {field.name: field.metadata["option"] for field in fields if field.metadata}


class Group:
    """A dataclass of options. Each value is checked when one is made."""

    def __post_init__(self) -> None:
        for name, declared in options_of(cast(Any, type(self))).items():
            if (value := getattr(self, name)) is not None and value is not declared.default:
                object.__setattr__(self, name, declared.kind.checked(name, value))
