"""The kinds of value that an option can take. Each checks a value, and gives it its usual form."""

import math
import numbers
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from island_iaeda.errors import InputError, suggestion

LARGEST_COUNT = 2**63 - 1
"""What a checkpoint can hold. No run reaches it, so it stands for any larger count too."""

_NUMBER = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_PART = rf"({_NUMBER})\s*(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?)"
_WITH_DAYS = r"([0-9]+)-([0-9]{1,2})(?::([0-5]?[0-9]))?(?::([0-5]?[0-9]))?"
_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Text:
    """The plainest kind, from which the others derive."""

    metavar: str = ""
    typed_as: ClassVar[type] = str  # on the command line
    is_repeated: ClassVar[bool] = False

    def checked(self, name: str, value: Any) -> Any:
        """The value is never None."""
        return value


class Switch(Text):
    typed_as = bool


class File(Text):
    def checked(self, name: str, value: Any) -> Path:
        return Path(value)


class Texts(Text):
    is_repeated = True

    def checked(self, name: str, value: Any) -> tuple[str, ...]:
        values = value if isinstance(value, list | tuple | set) else [value]
        return tuple(str(each).strip() for each in values)


class Pairs(Text):
    is_repeated = True


class PerStop(Text):
    """A value for each stop. That is a keyword in Python, and a column rather than a flag."""


class Tours(Text):
    is_repeated = True

    def checked(self, name: str, value: Any) -> list[Any]:
        """One tour is a path, or a sequence of numbers."""
        is_listed = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 2
        is_several = is_listed and not any(isinstance(each, numbers.Number) for each in value)
        return list(value) if is_several else [value]


@dataclass(frozen=True)
class Real(Text):
    low: float = -math.inf
    high: float = math.inf
    typed_as: ClassVar[type] = float

    def checked(self, name: str, value: Any) -> float:
        """The result is a plain float, as numpy's are not."""
        if not self._is_within(value, numbers.Real) or sys.float_info.max < abs(value) < math.inf:
            raise self._refusal(name, value, "a number")
        return float(value)

    def _is_within(self, value: Any, kind: type) -> bool:
        return isinstance(value, kind) and self.low <= value <= self.high  # type: ignore[operator]

    def _refusal(self, name: str, value: Any, wanted: str) -> InputError:
        if self.high < math.inf:
            wanted += f" from {self.low} to {self.high}"
        elif self.low > -math.inf:
            wanted += f" of {self.low} or more"
        return InputError(f"{name.replace('_', ' ')} must be {wanted}, not {value!r}")


class Whole(Real):
    typed_as = int

    def checked(self, name: str, value: Any) -> int:
        if not self._is_within(value, numbers.Integral):
            raise self._refusal(name, value, "a whole number")
        return min(int(value), LARGEST_COUNT)


class Percent(Real):
    """It is written as `0.5%` or as `0.5`."""

    typed_as = str

    def checked(self, name: str, value: Any) -> float:
        if isinstance(value, str):
            if not re.fullmatch(rf"{_NUMBER}\s*%?", value.strip()):
                raise InputError(f"the gap must be a percentage such as 1% or 0.05%, not {value!r}")
            value = float(value.strip().removesuffix("%"))
        return super().checked(name, value)


@dataclass(frozen=True)
class Choice(Text):
    choices: tuple[str, ...] | Mapping[str, str] = ()  # a mapping gives what each word stands for

    def checked(self, name: str, value: Any) -> str:
        known = self.choices
        meanings = known if isinstance(known, Mapping) else dict(zip(known, known, strict=True))
        if value in list(meanings.values()):
            return value
        if (word := str(value).lower().replace("_", "-")) not in meanings:
            close = suggestion(word, meanings)
            raise InputError(f"{name} must be one of {', '.join(meanings)}, not {value!r}.{close}")
        return meanings[word]


class Duration(Text):
    def checked(self, name: str, value: Any) -> float:
        if not 0 < (length := seconds(str(value).strip().lower())) < math.inf:
            raise InputError(
                f"{flag(name)} must be a positive time such as 300, 1h30m or 1-00:00:00, "
                f"not {value!r}"
            )
        return length


def seconds(text: str) -> float:
    """From 300, `90s`, `1h30m`, or as in SLURM `30:00`, `1:30:00` and `1-12:00:00`. Else NaN."""
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if re.fullmatch(rf"(?:{_PART}\s*){{1,4}}", text):
        return sum(float(number) * _UNITS[unit[0]] for number, unit in re.findall(_PART, text))
    if match := re.fullmatch(_WITH_DAYS, text):
        return sum(float(n or 0) * _UNITS[u] for n, u in zip(match.groups(), "dhms", strict=True))
    if match := re.fullmatch(r"(?:([0-9]+):(?=[0-5]?[0-9]:))?([0-9]+):([0-5]?[0-9])", text):
        return sum(float(n or 0) * _UNITS[u] for n, u in zip(match.groups(), "hms", strict=True))
    return math.nan
