"""The one place that builds a Result."""

from typing import Any, NamedTuple

from island_iaeda.arrays import Floats, Ints
from island_iaeda.exact.verdict import Verdict
from island_iaeda.options.table import Settings
from island_iaeda.problem import routes
from island_iaeda.problem.known import best_known, gap_percent
from island_iaeda.problem.labels import Labels
from island_iaeda.problem.problem import Problem
from island_iaeda.result import Result, TimeSpent


class Course(NamedTuple):
    """How a search went. The fields are those of a Result."""

    stop_reason: str
    seconds: float
    time_spent: TimeSpent
    history: Floats
    traces: list[Floats]
    generations: int = 0
    islands: int = 1
    population: int = 1
    nodes: int | None = None


def build_result(
    problem: Problem,
    settings: Settings,
    tour: Ints,
    verdict: Verdict,
    course: Course,
    walk: Ints | None = None,
) -> Result:
    length, known = problem.walk_length(tour), best_known(problem)
    return Result(
        tour=tour,
        name=problem.name,
        cities=problem.cities,
        length=length,
        best_known=known,
        gap_percent=gap_percent(length, known),
        seed=settings.seed,
        algorithm=settings.algorithm,
        lower_bound=verdict.lower_bound,
        proven_gap_percent=verdict.gap_percent(length),
        proven_optimal=verdict.is_proven,
        length_before=problem.travel_as_given(),
        turned=[] if problem.far_ends is None else problem.strokes(tour).is_turned.tolist(),
        walk=walk,
        labels=Labels.of(problem),
        **course._asdict(),
        **(_of_routes(problem, tour) if problem.rules.binds else {"objective": length}),
    )


def _of_routes(problem: Problem, walk: Ints) -> dict[str, Any]:
    return {
        "objective": routes.objective(problem, walk),
        "prize": None if problem.rules.budget is None else routes.prize_of(problem, walk),
        "left_out": routes.left_out(problem, walk).tolist(),
        "route_reports": [
            routes.report_of(problem, each) for each in routes.timetable(problem, walk)
        ],
    }
