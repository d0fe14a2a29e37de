"""Tour files."""

from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import IslandError
from island_iaeda.formats.files import write_text
from island_iaeda.formats.tsplib import format_tour
from island_iaeda.problem.problem import Problem


def write_tour(path: Path, problem: Problem, tour: Ints) -> None:
    try:
        write_text(path, format_tour(problem, tour))
    except OSError as error:
        raise IslandError(f"{path}: cannot write the tour: {error.strerror}") from None
