"""A picture of a tour, or of the run in a checkpoint."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.exact.units import proven_gap_percent
from island_iaeda.formats.instances import Instance, read_instance
from island_iaeda.formats.tours.reading import TourLike, read_tour
from island_iaeda.inspection.contents import read_contents
from island_iaeda.inspection.measures import describe_facts, facts_of_routes
from island_iaeda.inspection.status import read_status
from island_iaeda.problem.known import best_known
from island_iaeda.reports import plots
from island_iaeda.reports.progress import describe_bound, describe_length
from island_iaeda.reports.timeline import draw_timeline
from island_iaeda.system.files import check_paths

INCHES = 7


class Picture(NamedTuple):
    """What is asked of it."""

    swap_axes: bool
    model: bool
    timeline: bool


def draw(
    source: Instance,
    tour: TourLike | None,
    output: Path,
    picture: Picture,
    options: dict[str, Any],
    warn: Warn,
) -> None:
    swap_axes, model, timeline = picture
    if output.suffix.lower() not in plots.SUFFIXES:
        raise InputError(f"{output}: a picture is written as .png, .svg or .pdf")
    if model and tour is not None:
        raise InputError("--model draws a checkpoint, and takes no tour")
    inputs = {"input": source, "tour": tour}.items()
    files = {what: Path(each) for what, each in inputs if isinstance(each, str | os.PathLike)}
    check_paths(read={**files}, written={"picture": output})
    bound = None
    if tour is None:
        status = read_status(files["input"], warn)
        problem, cities, histories = status.head.problem, status.head.tour, [status.histories]
        bound = status.head.summary.lower_bound
    else:
        problem, histories = read_instance(source, options), []
        cities = read_tour(problem, tour).astype("int32")
    if timeline and (model or not problem.rules.is_timed):
        raise InputError("--timeline draws routes with windows or a duration, and takes no --model")
    if not (panels := (timeline or plots.has_route(problem)) + len(histories)):
        raise InputError(f"{problem.name}: is a matrix, with no coordinates to draw a route on")
    figure, axes = plots.new_figure(panels, INCHES)
    if timeline:
        draw_timeline(axes[0], problem, cities)
    elif model:
        plots.draw_model(axes[0], problem, *_model_of(files["input"], warn), swap_axes)
    elif plots.has_route(problem):
        plots.draw_route(axes[0], problem, cities, swap_axes)
    for each in histories:
        plots.draw_islands(axes[-1], each, best_known(problem), bound)
    length = problem.tour_length(cities)
    title = describe_length(length, None) + describe_facts(facts_of_routes(problem, cities))
    title += describe_bound(bound, proven_gap_percent(length, bound))
    figure.suptitle(f"{problem.name}: {title}", parse_math=False)
    try:
        plots.save(figure, output, warn, dpi=200)
    except OSError as error:
        raise IslandError(f"{output}: cannot write the picture: {error.strerror}") from None


def _model_of(checkpoint: Path, warn: Warn) -> tuple[Longs, Floats]:
    saved = read_contents(checkpoint, warn)
    if not plots.has_route(saved.problem):
        raise InputError(f"{saved.problem.name}: has no coordinates to draw a model on")
    if not len(saved.edges):
        raise InputError(
            f"{checkpoint}: has no model of edges. Only ia-eda learns one, after seeding."
        )
    return saved.edges, saved.probabilities
