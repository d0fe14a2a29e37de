"""Best known tour lengths of published instances. They serve only to report a gap."""

import csv
from importlib import resources

from island_iaeda.problem.problem import Problem


def best_known(problem: Problem) -> int | None:
    with resources.files(__package__).joinpath("known.csv").open() as file:
        for row in csv.DictReader(file):
            if row["fingerprint"] == problem.fingerprint:
                return int(row["length"])
    return None


def gap_percent(length: int, best: int | None) -> float | None:
    return None if best is None else 100 * (length - best) / best
