"""Give a problem the rules in its table's columns and in the user's options."""

import dataclasses
import math
from functools import cached_property

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.numerals import read_number
from island_iaeda.formats.readers.tables.rule_columns import MINUTES_IN
from island_iaeda.formats.readers.tables.times import DAY, minutes_in
from island_iaeda.formats.stop_values import Column, Times
from island_iaeda.formats.text import quote
from island_iaeda.options.table import RuleOptions
from island_iaeda.problem.constraints import CityIndex
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.rules import Rules

_KILOMETRES_IN = {"m": 0.001, "metres": 0.001, "meters": 0.001}
_MARKS = ("1", "1.0", "true", "yes", "y", "x", "depot")
_NO_MARKS = ("", "0", "0.0", "false", "no", "n")


def with_rules(problem: Problem, options: RuleOptions, decimal: str | None) -> Problem:
    """A column of loads, prizes or service times is read only once a rule needs it."""
    columns = _Columns(problem, options, decimal)
    limits = {name: getattr(options, name) for name in ("vehicles", "capacity", "budget")}
    rules = problem.rules._replace(**{k: v for k, v in limits.items() if v is not None})
    if options.objective:
        rules = rules._replace(objective="longest" if options.objective == "longest" else None)
    rules = _with_times(_with_amounts(_with_order(rules, columns), columns), columns)
    if rules.objective and rules.vehicles is None:
        raise InputError("--objective longest needs --vehicles, to say how many routes to balance")
    if not rules.binds:
        return dataclasses.replace(problem, rules=rules._replace(objective=None))
    start = _marked_depot(columns) if problem.start is None else problem.start
    problem = dataclasses.replace(problem, rules=rules, start=start, reading=columns.reading)
    return dataclasses.replace(problem, rules=_without_needless_pairs(problem))


class _Columns:
    """A keyword takes the place of a table's column."""

    def __init__(self, problem: Problem, options: RuleOptions, decimal: str | None) -> None:
        self.problem, self.options, self._decimal = problem, options, decimal
        self._notes: list[str] = []

    def all_for(self, role: str, is_needed: bool = True) -> list[Column]:
        if role != "before" and (values := getattr(self.options, role, None)) is not None:
            return [Column.of_keyword(self.problem, role, values)]
        if not (is_needed and (places := self.problem.rule_columns.get(role))):
            return []
        header, rows = self._table
        cells = {header[k]: [row[k] if k < len(row) else "" for row in rows] for k in places}
        return [Column(self.problem, *each, self._decimal) for each in cells.items()]

    def one_for(self, role: str, is_needed: bool = True) -> Column | None:
        """A column of words, such as a kind of service, is not the one that is meant."""
        found = self.all_for(role, is_needed)
        if role in ("service", "demand", "prize") and getattr(self.options, role) is None:
            found = [each for each in found if any(map(str.isdigit, "".join(each.cells[:999])))]
            found = [each for each in found if role != "service" or not each.is_of_words]
            found = [each for each in found if role in each.heading.casefold()] or found
        if len(found) > 1:
            rivals = " or ".join(quote(each.heading) for each in found)
            raise InputError(
                f"{self.problem.name}: the {role} may be in {rivals}. Only one is supported, so "
                "pass --ignore for the rest."
            )
        if found and role not in found[0].heading.casefold():
            self.note(f"{role} from {found[0].heading}")
        return found[0] if found else None

    def note(self, words: str) -> None:
        self._notes.append(words)

    @property
    def reading(self) -> str:
        new = [words for words in self._notes if words not in self.problem.reading]
        return "; ".join(filter(None, [self.problem.reading, *new]))

    @cached_property
    def _table(self) -> tuple[list[str], list[list[str]]]:
        assert self.problem.source_rows is not None
        header, rows = self.problem.source_rows.header_and_rows()
        return header or [], rows


def _with_order(rules: Rules, columns: _Columns) -> Rules:
    given, find = list(columns.options.before), CityIndex(columns.problem).find
    if len(given) == 2 and not any(isinstance(each, list | tuple | np.ndarray) for each in given):
        given = [given]  # type: ignore[list-item]
    pairs = []
    for pair in given:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"an order of visits needs two stops, not {pair!r}")
        pairs.append((find(pair[0]), find(pair[1])))
    is_new = rules.precedences is None
    pairs += [pair for each in columns.all_for("before", is_new) for pair in each.named_stops()]
    pairs += [
        pair[::-1] for each in columns.all_for("after", is_new) for pair in each.named_stops()
    ]
    if not pairs:
        return rules
    earlier = np.zeros((0, 2), np.int64) if rules.precedences is None else rules.precedences
    return rules._replace(precedences=np.concatenate([earlier, pairs]))


def _without_needless_pairs(problem: Problem) -> Rules:
    """Every route has the depot first and any given end last."""
    if (pairs := problem.rules.precedences) is None:
        return problem.rules
    is_needless = (pairs[:, 0] == problem.depot) | (pairs[:, 1] == problem.end)
    is_wrong = (pairs[:, 1] == problem.depot) | (pairs[:, 0] == problem.end)
    names: Longs = np.unique(pairs[is_wrong | ~is_needless] @ [problem.cities, 1])
    pairs = np.column_stack(np.divmod(names, problem.cities))
    return problem.rules._replace(precedences=pairs if len(pairs) else None)


def _with_amounts(rules: Rules, columns: _Columns) -> Rules:
    problem = columns.problem
    if column := columns.one_for("demand", rules.capacity is not None and rules.demands is None):
        rules = rules._replace(
            demands=_finite(column, np.nan_to_num(column.amounts(), posinf=math.inf))
        )
    if column := columns.one_for("prize", rules.budget is not None and rules.prizes is None):
        rules = rules._replace(prizes=_finite(column, column.amounts()))
    if rules.capacity is not None and rules.demands is None:
        raise InputError(
            f"{problem.name}: a capacity needs a demand for each stop, and it has none"
        )
    if rules.budget is not None and rules.prizes is None:
        columns.note("a prize of 1 at each stop")
        rules = rules._replace(prizes=(np.arange(problem.cities) != problem.depot).astype(float))
    return rules


def _finite(column: Column, values: Floats) -> Floats:
    for city in np.flatnonzero(values > 1e100)[:1]:
        raise column.fault(city, f"{values[city]:g} is too large")
    return values


def _with_times(rules: Rules, columns: _Columns) -> Rules:
    options, is_new = columns.options, not rules.has_windows
    found = {name: column.times() for name, column in _window_columns(columns, is_new).items()}
    found = {name: times for name, times in found.items() if np.isfinite(times.values).any()}
    if len(found) == 2 and found["opens"].is_minutes != found["closes"].is_minutes:
        if any(
            np.nan_to_num(each.values, posinf=0).any()
            for each in found.values()
            if not each.is_minutes
        ):
            raise InputError(
                f"{columns.problem.name}: its windows mix clock times and plain numbers"
            )
    if options.max_duration is not None:
        found["max_duration"] = _duration(options.max_duration)
    is_timed = bool(found) or rules.is_timed
    if column := columns.one_for("service", is_timed and rules.service is None):
        found["service"] = times = column.times(is_duration=True)
        _finite(column, times.values)
    if not (found or options.speed is not None):
        return rules
    typed = [times.is_minutes for name, times in found.items() if name != "service"]
    by_the_clock = bool(rules.by_the_clock or any(typed))
    is_minutes = by_the_clock or any(times.is_minutes for times in found.values())
    blanks = {"opens": -math.inf, "closes": math.inf, "service": 0, "max_duration": 0}
    values = {
        name: np.where(np.isnan(t.values), blanks[name], t.values) for name, t in found.items()
    }
    if "max_duration" in values:
        values["max_duration"] = values["max_duration"].item()
    rules = rules._replace(**values, by_the_clock=by_the_clock or None)
    _require_ordered_windows(columns.problem, rules)
    if not rules.is_timed or (rules.pace and options.speed is None):
        return rules
    return rules._replace(pace=_pace(columns, is_minutes))


def _window_columns(columns: _Columns, is_new: bool) -> dict[str, Column]:
    found = {end: each for end in ("opens", "closes") if (each := columns.one_for(end, is_new))}
    if whole := columns.one_for("window", is_new):
        if found:
            raise InputError(
                f"{columns.problem.name}: has windows in two forms. Pass --ignore for one."
            )
        found = dict(zip(("opens", "closes"), whole.halves(), strict=True))
    cells = [cell for each in (*found.values(), whole) if each for cell in each.cells]
    if len(days := sorted(set(DAY.findall(" ".join(cells))))) > 1:
        cause = f"its windows are on {days[0]} and {days[1]}. Write the next day's 2:00 as 26:00."
        raise InputError(f"{columns.problem.name}: {cause}")
    return found


def _duration(given: float | str) -> Times:
    typed = minutes_in(str(given))
    value = read_number(str(given), ".") if typed is None else typed
    if value is None or not 0 <= value < math.inf:
        raise InputError(f"--max-duration must be a time such as 480, 7:30 or 8h, not {given!r}")
    return Times(np.array(value), typed is not None)


def _require_ordered_windows(problem: Problem, rules: Rules) -> None:
    if rules.opens is not None and rules.closes is not None:
        for city in np.flatnonzero(rules.opens > rules.closes)[:1]:
            hint = (
                " Write 2 PM as 14:00, and the next day's as 38:00." if rules.by_the_clock else ""
            )
            raise InputError(
                f"{problem.name}: the window of {problem.label(city)} opens at "
                f"{rules.time(rules.opens[city])}, after it closes at "
                f"{rules.time(rules.closes[city])}.{hint}"
            )


def _pace(columns: _Columns, is_minutes: bool) -> float | None:
    """The time that a unit of cost takes. None stands for 1."""
    problem, speed = columns.problem, columns.options.speed
    unit = "m" if problem.metric is Metric.GEOM else problem.unit.casefold()
    is_on_globe = problem.traits.has_points and problem.degrees is not None
    is_distance = is_on_globe or (bool(unit) and unit not in MINUTES_IN)
    if speed is not None:
        if unit in MINUTES_IN:
            raise InputError(f"--speed does not apply to costs that are already in {unit}")
        if not 0 < speed < math.inf:
            raise InputError(f"speed must be above 0 and finite, not {speed:g}")
        if not (is_minutes or is_distance):
            return 1 / speed
        distance = "km" if is_on_globe or unit in _KILOMETRES_IN else unit or "units"
        columns.note(f"{speed:g} {distance} an hour, and times in minutes")
        return 60 * _KILOMETRES_IN.get(unit, 1) / speed
    if is_distance or (is_minutes and problem.traits.has_points):
        raise InputError(
            f"{problem.name}: has rules of time, but its costs are distances. Pass --speed, or "
            "travel times with --costs."
        )
    if is_minutes and not unit:
        columns.note("costs taken as minutes")
    return MINUTES_IN.get(unit) if is_minutes else None


def _marked_depot(columns: _Columns) -> int | None:
    for column in columns.all_for("depot"):
        cells = [cell.casefold() for cell in column.cells]
        marked = [city for city, cell in enumerate(cells) if cell in _MARKS]
        others = set(cells) - {*_MARKS, *_NO_MARKS}
        if (1 < len(marked) < len(cells)) or len(others) > 1 or (others and marked):
            raise InputError(
                f"{columns.problem.name}: {quote(column.heading)} names several depots, and only "
                f"one is supported. To start all routes at one, pass --start."
            )
        return marked[0] if len(marked) == 1 else None
    return None
