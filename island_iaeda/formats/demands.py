"""Headings and keys that ask for a rule. One that no reader has taken up is refused by name."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from island_iaeda.errors import InputError
from island_iaeda.options.table import ReadOptions

_RULES = """windows? timewindows? tw(start|end)? opens closes earliest latest deadlines? zeitfenster
after before precede(s|nces?) (prede|suc)cessors? follows? depends prerequisites? shipments pickups
capacity capacities kapazitat"""
"""One of these words makes a rule of any heading."""
_ENDS = """starts? ends? finish open(ing)? clos(e|ing) ready due from to until by arriv(e|al) pickup
max (start|end|open|close|ready|due)(time|date)"""
_BESIDE_ENDS = """times? at hours? h min date is no later than node index idx id location point stop
city depot address deliver(y|ies)? visit service distance duration lat lon lng x y"""
"""Those words are rules only alone or beside these: `start_time` is one, and `amount_due` not."""
_FLEET = "vehicles? salesm[ae]n trucks? vans? drivers?"


def words_of(heading: str) -> list[str]:
    """Without case, accents, or a unit in brackets."""
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])|\(.*?\)|\[.*?\]", " ", heading)
    letters = unicodedata.normalize("NFKD", heading.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def refuse_demands(source: object, given: Mapping[str, Iterable], options: ReadOptions) -> None:
    """Each heading comes with its values, since an empty column or one vehicle binds nothing."""
    refuse(source, [name for name, values in given.items() if _binds(name, values)], options)


def refuse(source: object, names: Iterable[str], options: ReadOptions) -> None:
    """Unless the user has passed over each of them."""
    if asked := [repr(name[:40]) for name in names if not options.ignores(name)][:9]:
        raise InputError(
            f"{source}: cannot heed {', '.join(asked)}: see docs/routes.md for the rules. "
            f"To solve it regardless, pass --ignore {' --ignore '.join(asked)}."
        )


def _count(words: list[str], patterns: str) -> int:
    return sum(bool(re.fullmatch("|".join(patterns.split()), word)) for word in words)


def _binds(name: str, values: Iterable[Any]) -> bool:
    words = [word.rstrip("0123456789") for word in words_of(name[:100]) if not word.isdecimal()]
    ends = _count(words, _ENDS)
    is_rule = _count(words, _RULES) or (ends and ends + _count(words, _BESIDE_ENDS) == len(words))
    if not (is_rule or _count(words, _FLEET)):
        return False
    given = {str(each).strip().casefold() for each in values} - {"", "none", "[]", "{}", "false"}
    if is_rule:  # but a shop may be open, or not
        return bool(given - {"true", "yes", "no"} if words == ["open"] else given)
    is_count = bool(_count(words, ".*s salesmen n num count number"))
    return len(given) > 1 or (is_count and any(n.isdecimal() and n != "1" for n in given))
