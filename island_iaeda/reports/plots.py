"""Pictures. matplotlib is an extra, and its global state is never touched."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.tours.maps import lines_of
from island_iaeda.problem.known import recognise
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import left_out
from island_iaeda.system.files import has_content, replacing, set_aside

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
MAKER = "island-iaeda plot"
DOUBT = 0.05
"""An edge is in doubt if its probability is this far from 0 and from 1."""
MOST_PLACES = 500
"""On a curve, so that a vector picture stays small."""
_WESTERN = ("ca4663",)
"""Countries whose longitudes are listed as degrees west."""


def new_figure(panels: int, inches: float = 5, rows: int = 1) -> tuple["Figure", list["Axes"]]:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("drawing needs matplotlib. Install the [plot] extra.") from None
    figure = Figure(figsize=(inches * panels, inches * rows), layout="constrained")
    return figure, list(figure.subplots(rows, panels, squeeze=False).flat)


def save(figure: "Figure", path: Path, warn: Callable[[str], None], dpi: int = 120) -> None:
    """A file that is no picture of ours is kept. All warnings of missing characters become one."""
    if has_content(path) and MAKER.encode() not in path.read_bytes():
        set_aside(path, "something else than one of our pictures", warn)
    with replacing(path) as temporary, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(
            temporary, format=path.suffix[1:].lower(), dpi=dpi, metadata={"Creator": MAKER}
        )
    said = {str(each.message) for each in caught if issubclass(each.category, UserWarning)}
    if of_fonts := {text for text in said if "Glyph" in text or "natively" in text}:
        warn(f"{path}: the font lacks some characters of the title, which show as boxes")
    for text in said - of_fonts:
        warn(text)


def has_route(problem: Problem) -> bool:
    return problem.places is not None


def draw_route(axes: "Axes", problem: Problem, tour: Any, swap_axes: bool = False) -> None:
    """Each vehicle has a colour, and stops that are left out are hollow."""
    if problem.far_ends is not None:
        _draw_strokes(axes, problem, np.asarray(tour), swap_axes)
        return
    places, walk = _as_on_a_map(problem)[:, :: -1 if swap_axes else 1], np.asarray(tour)
    lines, is_small = lines_of(problem, walk).values(), problem.cities <= 500
    for number, cities in enumerate(lines):
        colour = "black" if len(lines) == 1 else f"C{number % 10}"
        axes.plot(*places[cities].T, color=colour, linewidth=_line_width(problem))
        if is_small:
            axes.plot(*places[cities].T, "o", color=colour, markersize=3)
    if len(missing := left_out(problem, walk)):
        axes.plot(*places[missing].T, "o", color="0.6", fillstyle="none", ms=3 if is_small else 1)
    if is_small or problem.rules.binds:
        axes.plot(*places[walk[0]], "o", color="tab:red")
    axes.set_aspect("equal")
    axes.set_axis_off()


def _draw_strokes(axes: "Axes", problem: Problem, order: Longs, swap_axes: bool) -> None:
    """The travel with the pen up is red."""
    ends, width = problem.strokes(order).ends[..., :: -1 if swap_axes else 1], _line_width(problem)
    gaps = np.full((len(ends), 1, 2), np.nan)
    travel = np.concatenate([np.roll(ends, 1, axis=0)[:, 1:], ends[:, :1], gaps], axis=1)
    axes.plot(*travel[int(problem.open) :].reshape(-1, 2).T, color="tab:red", linewidth=width / 2)
    axes.plot(*np.concatenate([ends, gaps], axis=1).reshape(-1, 2).T, "black", linewidth=width)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _line_width(problem: Problem) -> float:
    return 1.2 if problem.cities <= 2000 else min(0.6, 190 / problem.cities**0.5)


def _as_on_a_map(problem: Problem) -> Floats:
    """East and north. Waterloo's countries give latitude first, in thousandths of a degree."""
    degrees, known = problem.degrees, recognise(problem)
    if known and known.source == "national":
        degrees = problem.numbers / [1000, -1000 if known.name in _WESTERN else 1000]
    if degrees is None:
        assert problem.places is not None
        return problem.places[:, :2]
    latitudes, longitudes = degrees.T
    if np.ptp(longitudes % 360) < min(np.ptp(longitudes), 180):  # across the antimeridian
        longitudes = longitudes % 360
    return np.c_[longitudes * max(np.cos(np.radians(latitudes.mean())), 0.1), latitudes]


def draw_islands(
    axes: "Axes", histories: Floats, best_known: float | None, lower_bound: float | None
) -> None:
    """Each island's gap on a log scale, whose foot is linear so that it can show zero."""
    found = histories[:, :, 2].min()
    bases = {"best known": best_known, "lower bound": lower_bound, "best found": found}
    name, base = next((name, base) for name, base in bases.items() if base is not None)
    base = base if np.isfinite(base) else 0
    gaps = 100 * (histories[:, :, 2] - base) / (abs(base) or 1)
    for rank, (history, gap) in enumerate(zip(histories, gaps, strict=True)):
        axes.plot(history[:, 1], gap, drawstyle="steps-post", label=f"island {rank}")
    least = gaps.min(where=gaps > 0, initial=1)
    axes.set(xlabel="seconds", ylabel=f"gap to the {name} (%)")
    axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.3)
    axes.set_ylim(bottom=min(gaps.min(), 0))
    if len(histories) <= 10:
        axes.legend()


def draw_model(
    axes: "Axes", problem: Problem, edges: Longs, probabilities: Floats, swap_axes: bool
) -> None:
    """Edges that the model is sure of are grey, and the others have their probability's colour."""
    from matplotlib.collections import LineCollection

    lines = _as_on_a_map(problem)[:, :: -1 if swap_axes else 1][edges]
    width, is_sure = _line_width(problem), probabilities >= 1 - DOUBT
    in_doubt = ~is_sure & (probabilities > DOUBT)
    axes.add_collection(LineCollection(list(lines[is_sure]), colors="0.7", linewidths=width))
    doubtful = LineCollection(list(lines[in_doubt]), cmap="plasma", linewidths=1.5 * width)
    doubtful.set(array=probabilities[in_doubt], clim=(0, 1))
    axes.add_collection(doubtful)
    axes.autoscale()
    axes.set(aspect="equal", title=f"{is_sure.sum()} sure edges, {in_doubt.sum()} in doubt")
    axes.set_axis_off()
    axes.figure.colorbar(doubtful, ax=axes, shrink=0.6, label="probability")


def draw_bands(axes: "Axes", curves: dict[str, list[Floats]], along: str, what: str) -> None:
    """For each label, the mean of some curves, in a band from the least to the most."""
    for label, runs in curves.items():
        known = [curve[np.isfinite(curve).all(axis=1)] for curve in runs if len(curve)]
        if known := [curve for curve in known if len(curve)]:
            places = np.unique(np.concatenate(known)[:, 0])
            places = places[
                np.unique(np.geomspace(1, len(places), MOST_PLACES).round()).astype(int) - 1
            ]
            values = np.array([np.interp(places, *curve.T) for curve in known])
            (line,) = axes.plot(places, values.mean(axis=0), label=label)
            axes.fill_between(places, values.min(0), values.max(0), fc=line.get_color(), alpha=0.2)
    axes.set(xscale="symlog", xlim=(0, None), xlabel=along, ylabel=what)
    if axes.lines:
        axes.legend()


def draw_boxes(axes: "Axes", lengths: dict[str, Sequence[float]]) -> None:
    axes.boxplot(list(lengths.values()))
    axes.set_xticks(range(1, len(lengths) + 1), list(lengths), rotation=30)
    axes.set_ylabel("final length")
