"""Windows, service times and the longest duration, and the time that a unit of cost takes."""

import math
from typing import Any

import numpy as np

from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.numerals import read_number
from island_iaeda.formats.readers.tables.rule_columns import MINUTES_IN
from island_iaeda.formats.readers.tables.times import DAY, minutes_in
from island_iaeda.formats.rule_sources import Columns
from island_iaeda.formats.stop_values import Column, Times
from island_iaeda.formats.text import quote
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.rules import Rules

_KILOMETRES_IN = {"m": 0.001, "metres": 0.001, "meters": 0.001}
_BLANKS = {"opens": -math.inf, "closes": math.inf, "service": 0}


def with_times(rules: Rules, columns: Columns) -> Rules:
    options, found = columns.options, _windows(columns, is_new=not rules.has_windows)
    if options.max_duration is not None:
        found["max_duration"] = _duration(options.max_duration)
    by_the_clock = bool(rules.by_the_clock or any(each.is_minutes for each in found.values()))
    needs_service = (bool(found) or rules.is_timed) and rules.service is None
    if column := columns.one_for("service", needs_service):
        found["service"] = column.times(is_duration=True)
        column.finite(found["service"].values)
    if not found and options.speed is None:
        return rules
    values: dict[str, Any] = {
        name: np.where(np.isnan(each), _BLANKS[name], each) if name in _BLANKS else each.item()
        for name, (each, _) in found.items()
    }
    rules = rules._replace(**values, by_the_clock=by_the_clock or None)
    _require_ordered_windows(columns.problem, rules)
    if not rules.is_timed or (rules.pace and options.speed is None):
        return rules
    is_minutes = by_the_clock or any(each.is_minutes for each in found.values())
    return rules._replace(pace=_pace(columns, is_minutes))


def _windows(columns: Columns, is_new: bool) -> dict[str, Times]:
    found = {name: column.times() for name, column in _window_columns(columns, is_new).items()}
    found = {name: times for name, times in found.items() if np.isfinite(times.values).any()}
    kinds = {
        each.is_minutes for each in found.values() if np.nan_to_num(each.values, posinf=0).any()
    }
    if len(kinds) > 1:
        raise InputError(f"{columns.problem.name}: its windows mix clock times and plain numbers")
    return found


def _window_columns(columns: Columns, is_new: bool) -> dict[str, Column]:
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


def _pace(columns: Columns, is_minutes: bool) -> float | None:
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
        times = ", ".join(map(quote, columns.read_for("opens", "closes", "window")))
        raise InputError(
            f"{problem.name}: has times in {times or '--max-duration'}, but its costs are "
            "distances. Pass --speed, or travel times with --costs."
        )
    if is_minutes and not unit:
        columns.note("costs taken as minutes")
    return MINUTES_IN.get(unit) if is_minutes else None
