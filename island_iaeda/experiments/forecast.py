"""How long a run is likely to take on one core of today, to within a factor of two or three."""

from island_iaeda.algorithms import DEFAULT_ALGORITHM
from island_iaeda.job import Job
from island_iaeda.paper import protocol
from island_iaeda.paper.variants import VARIANTS
from island_iaeda.problem.problem import Problem

A_GENERATION, A_CITY_WITH_A_MODEL, A_CITY_WITHOUT = 2e-4, 4e-6, 3e-8
"""Seconds, for the paper's variants. They are fitted to the times in docs/paper.md."""
A_THOUSAND_CITIES, GROWTH = 0.8, 1.5
"""Seconds for ia-eda to converge, and the power of the cities that those grow by."""
A_STOP, GENERATIONS = 0.03, 300
"""Seconds with rules, and the generations that a run of ia-eda usually has."""


def likely_seconds(problem: Problem, job: Job) -> float:
    limits, cities, name = job.limits, problem.cities, job.chosen["algorithm"]
    if name != DEFAULT_ALGORITHM:
        a_city = A_CITY_WITH_A_MODEL if (job.variant or VARIANTS[name]).model else A_CITY_WITHOUT
        usual = protocol.generations(cities)
        seconds = usual * (A_GENERATION + a_city * cities)
    else:
        usual, converging = GENERATIONS, A_THOUSAND_CITIES * (cities / 1000) ** GROWTH
        seconds = A_STOP * cities if problem.rules.binds else converging
    seconds *= job.chosen.get("islands", 1)
    if limits.generations is not None:
        return min(seconds * limits.generations / usual, limits.time_limit or float("inf"))
    return limits.time_limit or seconds


def roughly(seconds: float) -> str:
    for unit, size in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * size:
            return f"{float(f'{seconds / size:.2g}'):.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"
