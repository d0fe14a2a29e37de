"""The figures of routes with rules that `check`, `status` and `plot` show beside their length."""

from typing import Any

from island_iaeda.arrays import Array
from island_iaeda.problem import routes
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.progress import describe_routes


def facts_of_routes(problem: Problem, walk: Array) -> dict[str, Any]:
    """There are none for a plain tour."""
    if not problem.rules.binds:
        return {}
    return {
        "objective": routes.objective(problem, walk),
        "route_lengths": list(map(problem.walk_length, routes.routes_in(problem, walk))),
        "prize": None if problem.rules.budget is None else routes.prize_of(problem, walk),
        "left_out": routes.left_out(problem, walk).tolist(),
    }


def describe_facts(facts: dict[str, Any]) -> str:
    if "route_lengths" not in facts:
        return ""
    return describe_routes(facts["route_lengths"], facts["prize"], len(facts["left_out"]))
