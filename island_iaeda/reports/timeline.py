"""Each vehicle's day as a picture: a row for each visit, against its window."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.printable import printable
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import timetable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 120
"""Rows. More are drawn with no names."""
INCHES_A_ROW = 0.17


def draw_timeline(axes: "Axes", problem: Problem, walk: Array) -> None:
    """Windows are grey, waiting is dotted, and the time at a stop is a bar."""
    from matplotlib.ticker import FuncFormatter, MultipleLocator

    rules, routes = problem.rules, timetable(problem, walk)
    cities, _, arrivals, waits, _ = np.array([visit for route in routes for visit in route]).T
    cities, sizes = cities.astype(int), list(map(len, routes))
    rows, vehicles = np.arange(len(cities)), np.arange(len(routes)).repeat(sizes)
    service = np.zeros(len(rows)) if rules.service is None else rules.service[cities]
    service[
        (np.diff(vehicles, append=-1) != 0) & ((cities == problem.depot) | (cities == problem.end))
    ] = 0
    begins, ends = arrivals + waits, arrivals + waits + service
    margin = np.ptp([arrivals, ends]) / 20 or 1
    first, last, width = arrivals.min() - margin, ends.max() + margin, min(8, 400 / len(rows))
    opens = np.full(len(rows), -math.inf) if rules.opens is None else rules.opens[cities]
    closes = np.full(len(rows), math.inf) if rules.closes is None else rules.closes[cities]
    has = np.isfinite(opens) | np.isfinite(closes)
    axes.hlines(rows[has], opens[has].clip(first), closes[has].clip(max=last), "0.85", lw=width)
    colours = [f"C{vehicle % 10}" for vehicle in vehicles]
    axes.hlines(rows, arrivals, begins, colours, linestyles="dotted")
    axes.hlines(rows, begins, ends, colours, lw=width / 2)
    same = vehicles[1:] == vehicles[:-1]
    for colour in dict.fromkeys(colours):
        k = np.flatnonzero(same & (np.array(colours[1:]) == colour))
        gaps = np.full(len(k), math.nan)
        x, y = np.c_[ends[k], arrivals[k + 1], gaps], np.c_[k, k + 1, gaps]
        axes.plot(x.ravel(), y.ravel(), color=colour, linewidth=0.8)
    axes.set(xlim=(first, last), ylim=(len(rows), -1), xlabel="time", yticks=[])
    if len(rows) <= MOST_NAMED:
        labels = [printable(problem.label(city))[:30] for city in cities.tolist()]
        axes.set_yticks(rows, labels, parse_math=False, fontsize=8)
        figure: Any = axes.figure
        figure.set_figheight(max(figure.get_figheight(), INCHES_A_ROW * len(rows)))
    if rules.by_the_clock:
        axes.xaxis.set_major_locator(MultipleLocator(30 * math.ceil((last - first) / 360)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: rules.time(max(x, 0))))
