"""The rules in a file of TSPLIB's syntax: its own SOP, and the kinds of VRPLIB, OPLib and LKH-3."""

import dataclasses
import math

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.formats.contents import Found, Matrix, Points
from island_iaeda.formats.readers.tsplib.sections import Document
from island_iaeda.formats.text import fault, quote
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.rules import Rules

KINDS = ("SOP", "CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW", "OP")
HEADERS = ("CAPACITY", "VEHICLES", "SALESMEN", "SERVICE_TIME", "DISTANCE", "COST_LIMIT")
SECTIONS = (
    *("DEPOT_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    "NODE_SCORE_SECTION",
)
_NEEDED = {
    "CAPACITY": ("CVRP", "ACVRP", "DCVRP", "CVRPTW"),
    "TIME_WINDOW_SECTION": ("VRPTW", "CVRPTW", "TSPTW"),
    "COST_LIMIT": ("OP",),
}


def with_rules(found: Found, document: Document, kind: str | None, cities: int) -> Found:
    """`document` lacks what the user ignores."""
    ids = np.arange(1, cities + 1) if found.ids is None else found.ids
    windows = _per_city(document, "TIME_WINDOW_SECTION", ids, 2)
    service, depot = _column(document, "SERVICE_TIME_SECTION", ids), _depot(document, ids)
    if service is None and (each := _number(document, "SERVICE_TIME")):
        service = np.where(np.arange(cities) == (depot or 0), 0, each)
    fleet = _number(document, "SALESMEN") or _number(document, "VEHICLES")
    is_tour = kind in (None, "TSP", "ATSP")
    rules = found.rules._replace(
        opens=None if windows is None else windows[:, 0].copy(),
        closes=None if windows is None else windows[:, 1].copy(),
        service=service,
        demands=_column(document, "DEMAND_SECTION", ids),
        prizes=_column(document, "NODE_SCORE_SECTION", ids),
        vehicles=int(fleet) if fleet else None,
        uses_every_vehicle=True if is_tour and (fleet or 1) > 1 else None,
        capacity=_number(document, "CAPACITY"),
        max_duration=_number(document, "DISTANCE") or None,
        budget=_number(document, "COST_LIMIT"),
    )
    if rules.capacity is not None and not is_tour:
        document.section("DEMAND_SECTION")
    if rules.budget is not None:
        document.section("NODE_SCORE_SECTION")
    found = dataclasses.replace(found, rules=rules, start=found.start if depot is None else depot)
    has_fleet_windows = windows is not None and kind in ("VRPTW", "CVRPTW")
    if has_fleet_windows and isinstance(found, Points) and found.metric is Metric.EUC_2D:
        return dataclasses.replace(found, metric=Metric.TENTHS)
    return found


def require_parts(document: Document, kind: str | None) -> None:
    """A file that is cut short must not pass for an easier problem."""
    for name, kinds in _NEEDED.items():
        if kind in kinds:
            (document.section if name.endswith("SECTION") else document.header)(name)


def as_ordered(found: Matrix) -> Matrix:
    """A path from the first city to the last. An entry (i, j) of -1 says that j comes before i."""
    is_marked = found.numbers == -1
    np.fill_diagonal(is_marked, False)
    found.numbers[is_marked] = found.numbers.max()  # No path that keeps the order takes these.
    rules, last = Rules(precedences=np.argwhere(is_marked.T)), len(is_marked) - 1
    return dataclasses.replace(found, rules=rules, start=0, end=last).noting("-1 for an order")


def _number(document: Document, key: str) -> float | None:
    if (header := document.headers.get(key)) is None:
        return None
    try:
        value = float(header.word)
    except ValueError:
        value = math.nan
    is_count = key in ("SALESMEN", "VEHICLES")
    if not 0 <= value < math.inf or (is_count and (value % 1 or value < 1)):
        wanted = "a positive whole number" if is_count else "a number of 0 or more"
        raise fault(
            document.path, header.line, f"{key} must be {wanted}, not {quote(header.value)}"
        )
    return value


def _column(document: Document, name: str, ids: Longs) -> Floats | None:
    rows = _per_city(document, name, ids, 1)
    return None if rows is None else rows[:, 0]


def _per_city(document: Document, name: str, ids: Longs, width: int) -> Floats | None:
    """Its rows begin with a city's id, and may come in any order."""
    if (section := document.sections.get(name)) is None:
        return None
    numbers, wanted = section.numbers, len(ids) * (width + 1)
    if len(numbers) != wanted:
        cause = f"{name} needs an id and {width} more for each of {len(ids)} cities"
        raise section.fault(max(min(len(numbers), wanted + 1) - 1, 0), f"{cause}. Is it cut short?")
    rows = numbers.reshape(-1, width + 1)
    if not np.array_equal(np.sort(rows[:, 0]), np.sort(ids)):
        raise section.fault(0, f"{name} does not list each of the cities' ids once")
    if (numbers < 0).any():
        raise section.fault(int(numbers.argmin()), f"{name} has a negative number")
    values = np.empty((len(ids), width))
    values[np.argsort(ids)] = rows[np.argsort(rows[:, 0]), 1:]
    return values


def _depot(document: Document, ids: Longs) -> int | None:
    if (section := document.sections.get("DEPOT_SECTION")) is None:
        return None
    depots = section.numbers[section.numbers != -1]
    if len(depots) > 1:
        raise section.fault(1, "DEPOT_SECTION lists several depots, and only one is supported")
    if len(depots) and depots[0] not in ids:
        raise section.fault(0, f"the depot {depots[0]:g} is none of the cities")
    return int((ids == depots[0]).argmax()) if len(depots) else None
