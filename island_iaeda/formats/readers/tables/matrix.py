"""A table of distances, from each row to each column, with or without labels along its sides."""

import functools

import numpy as np

from island_iaeda.arrays import Floats, row_blocks
from island_iaeda.errors import InputError
from island_iaeda.formats import gaps
from island_iaeda.formats.contents import Matrix, check_size
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells
from island_iaeda.formats.readers.tables.costs import CostReader
from island_iaeda.formats.readers.tables.labels import column_order, labelled, match_labels
from island_iaeda.formats.readers.tables.sides import Sides, find_sides, width_of
from island_iaeda.formats.readers.tables.values import is_value
from island_iaeda.options.table import ReadOptions


def read_matrix_table(name: str, table: Cells, options: ReadOptions) -> Matrix:
    options.refuse("a matrix", "weight")
    check_size(table.path, max(len(table.rows) - SAMPLE, 0), matrix=True)
    sides = find_sides(table, options)
    check_size(table.path, len(sides.body.rows), matrix=True)
    reader = _MatrixReader(sides, options)
    matrix = reader.read()
    reader.refuse_misplaced_diagonal(matrix)
    matrix, count, note = gaps.settle(table.path, matrix, options)
    found = Matrix(name, matrix, reader.fault, count, unit=reader.costs.unit)
    return labelled(found.noting(sides.note, note), *(sides.down or filter(None, [sides.across])))


def _is_cost(cell: str) -> bool:
    """Neither blank nor zero."""
    return is_value(cell) and any(digit in cell for digit in "123456789")


class _MatrixReader:
    def __init__(self, sides: Sides, options: ReadOptions) -> None:
        self._sides, self._options = sides, options
        self._body, self._first, self._cities = sides.body, len(sides.down), len(sides.body.rows)
        self._order = self._column_order()
        self._diagonal: list[str] = []  # as it is written
        self._lengths = [len(row) - self._first for row in self._body.rows]
        rows = self._body.rows
        self.costs = CostReader(
            options, [*rows[0][self._first :][:SAMPLE], *rows[-1][self._first :][:SAMPLE]]
        )

    def _column_order(self) -> list[int]:
        across, down = self._sides.across, self._sides.down
        if not (across and down):
            return list(range(self._cities))
        labels = next((each for each in down if match_labels(each, across) is not None), down[-1])
        return column_order(self._body.path, labels, across, self._options)

    def fault(self, origin: int, destination: int, cause: str) -> InputError:
        return self._body.fault(origin, cause, self._first + self._order[destination])

    def read(self) -> Floats:
        """With NaN where a cell holds no cost."""
        cities = self._cities
        matrix, steps = np.empty((cities, cities)), set(np.diff(self._lengths).tolist())
        for rows in row_blocks(cities, cities):
            cells = [
                cell for k in range(rows.start, rows.stop) for cell in self._cells_of(k, steps)
            ]
            numbers = self.costs.read(cells, functools.partial(self._fault_in_block, rows.start))
            matrix[rows] = numbers.reshape(-1, cities)[:, self._order]
        return matrix

    def _fault_in_block(self, first_row: int, k: int, cause: str) -> InputError:
        return self._body.fault(
            first_row + k // self._cities, cause, self._first + k % self._cities
        )

    def _cells_of(self, city: int, steps: set[int]) -> list[str]:
        """A row may be short only by its diagonal, or if the rows are the steps of a triangle."""
        cities, row = self._cities, list(self._body.rows[city][self._first :])
        if steps == {-1} and self._lengths[0] in (cities - 1, cities):
            row = [""] * (cities - len(row)) + row
        elif (steps == {1} and self._lengths[0] <= 1) or len(row) == city == cities - 1:
            row += [""] * (cities - len(row))
        if len(row) < cities or width_of(tuple(row)) > cities + self._sides.has_totals:
            found = max(width_of(tuple(row)), min(len(row), city + 1))
            raise self._body.fault(city, f"has {found} distances, but the matrix has {cities} rows")
        self._diagonal.append(row[self._order[city]])
        row[self._order[city]] = "0"
        return row[:cities]

    def refuse_misplaced_diagonal(self, matrix: Floats) -> None:
        """Costs on the diagonal give away totals that have no label, and a triangle with no row."""
        last = self._cities - 1
        sums, totals = matrix[:last, :last].sum(axis=1), matrix[:last, last]
        adds_up = np.allclose(sums, totals, rtol=1e-3, atol=0) and totals[np.isfinite(totals)].any()
        is_corner = _is_cost(self._diagonal[last]) and not any(map(_is_cost, self._diagonal[:last]))
        if last > 1 and adds_up and is_corner:
            raise self._body.fault(last, "is a total of the rows above, and no city. Remove it.")
        triangle = None if self._options.directed else gaps.empty_triangle(matrix)
        if triangle and triangle[1] == "blanks" and any(map(_is_cost, self._diagonal)):
            raise InputError(
                f"{self._body.path}: is a triangle whose diagonal is not zero, so it may lack a "
                "row. Add the diagonal's zeros, or label both sides."
            )
