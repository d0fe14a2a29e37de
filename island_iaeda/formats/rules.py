"""Give a problem the rules in its table's columns and in the user's options."""

import dataclasses
import math

import numpy as np

from island_iaeda.arrays import Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.rule_sources import Columns
from island_iaeda.formats.text import quote
from island_iaeda.formats.time_rules import with_times
from island_iaeda.options.table import RuleOptions
from island_iaeda.problem.constraints import CityIndex
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.rules import Rules

_MARKS = ("1", "1.0", "true", "yes", "y", "x", "depot")
_NO_MARKS = ("", "0", "0.0", "false", "no", "n")


def with_rules(problem: Problem, options: RuleOptions, decimal: str | None) -> Problem:
    """A column of loads, prizes or service times is read only once a rule needs it."""
    columns, rules = Columns(problem, options, decimal), problem.rules
    limits = {name: getattr(options, name) for name in ("vehicles", "capacity", "budget")}
    rules = rules._replace(**{k: v for k, v in limits.items() if v is not None})
    if options.vehicles is not None:
        rules = rules._replace(uses_every_vehicle=None)
    if options.objective:
        rules = rules._replace(objective="longest" if options.objective == "longest" else None)
    order = _stated_order(columns)
    rules = with_times(_with_amounts(rules._replace(precedences=order), columns), columns)
    if rules.objective and rules.vehicles is None:
        raise InputError("--objective longest needs --vehicles, to say how many routes to balance")
    if not rules.binds:
        return dataclasses.replace(problem, rules=rules._replace(objective=None))
    start = _marked_depot(columns) if problem.start is None else problem.start
    problem = dataclasses.replace(
        problem, rules=rules, start=start, reading=columns.reading, stated_order=order
    )
    return dataclasses.replace(problem, rules=_without_needless_pairs(problem))


def _stated_order(columns: Columns) -> Longs | None:
    problem, given = columns.problem, list(columns.options.before)
    if len(given) == 2 and not any(isinstance(each, list | tuple | np.ndarray) for each in given):
        given = [given]
    pairs, find = [], CityIndex(problem).find
    for pair in given:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"an order of visits needs two stops, not {pair!r}")
        pairs.append((find(pair[0]), find(pair[1])))
    earlier = problem.rules.precedences if problem.stated_order is None else problem.stated_order
    for role, is_forward in ("before", True), ("after", False):
        for column in columns.all_for(role, is_needed=earlier is None):
            pairs += [(a, b) if is_forward else (b, a) for a, b in column.named_stops()]
    if not pairs:
        return earlier
    return np.array(pairs) if earlier is None else np.concatenate([earlier, pairs])


def _without_needless_pairs(problem: Problem) -> Rules:
    """Every route has the depot first and any given end last."""
    if (pairs := problem.rules.precedences) is None:
        return problem.rules
    is_needless = (pairs[:, 0] == problem.depot) | (pairs[:, 1] == problem.end)
    is_wrong = (pairs[:, 1] == problem.depot) | (pairs[:, 0] == problem.end)
    names = np.unique(pairs[is_wrong | ~is_needless] @ [problem.cities, 1])
    pairs = np.column_stack(np.divmod(names, problem.cities))
    return problem.rules._replace(precedences=pairs if len(pairs) else None)


def _with_amounts(rules: Rules, columns: Columns) -> Rules:
    problem = columns.problem
    if column := columns.one_for("demand", rules.capacity is not None and rules.demands is None):
        rules = rules._replace(
            demands=column.finite(np.nan_to_num(column.amounts(), posinf=math.inf))
        )
    if column := columns.one_for("prize", rules.budget is not None and rules.prizes is None):
        rules = rules._replace(prizes=column.finite(column.amounts()))
    if rules.capacity is not None and rules.demands is None:
        raise InputError(
            f"{problem.name}: a capacity needs a demand for each stop, and it has none"
        )
    if rules.budget is not None and rules.prizes is None:
        columns.note("a prize of 1 at each stop")
        rules = rules._replace(prizes=np.ones(problem.cities))
    return rules


def _marked_depot(columns: Columns) -> int | None:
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
