"""Pictures. matplotlib is an extra, and its global state is never touched."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from island_iaeda.errors import InputError
from island_iaeda.formats.files import replacing
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def new_figure(panels: int, inches: float = 5) -> tuple["Figure", list["Axes"]]:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("drawing needs matplotlib. Install the [plot] extra.") from None
    figure = Figure(figsize=(inches * panels, inches), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def save(figure: "Figure", path: Path, dpi: int = 120) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:].lower(), dpi=dpi)


def has_route(problem: Problem) -> bool:
    return problem.metric is not Metric.EXPLICIT


def draw_route(axes: "Axes", problem: Problem, tour: Any) -> None:
    x, y = problem.numbers[np.append(tour, tour[0])].T
    axes.plot(x, y, color="black", linewidth=min(1.2, 70 / len(tour) ** 0.5))
    axes.set_aspect("equal")
    axes.set_axis_off()


def draw_mean_curves(axes: "Axes", curves: dict[str, list[list[list[float]]]]) -> None:
    """For each label, the mean of some curves of generation and length."""
    for label, runs in curves.items():
        generations = np.unique([generation for curve in runs for generation, _ in curve])
        lengths = np.mean([np.interp(generations, *np.transpose(curve)) for curve in runs], axis=0)
        axes.plot(generations, lengths, label=label)
    axes.set(xscale="symlog", xlim=(0, None), xlabel="generation", ylabel="mean best length")
    axes.legend()


def draw_boxes(axes: "Axes", lengths: dict[str, Sequence[float]]) -> None:
    axes.boxplot(list(lengths.values()))
    axes.set_xticks(range(1, len(lengths) + 1), list(lengths), rotation=30)
    axes.set_ylabel("final length")
