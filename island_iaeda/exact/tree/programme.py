"""A subproblem's linear programme, in HiGHS. It keeps its basis while cuts come and go.

Only the edges that are basic, or free and not idle, are columns. Values are given for all edges.
"""

import math
from collections.abc import Generator, Sequence
from typing import Any

import highspy
import numpy as np

from island_iaeda.arrays import Array, Floats, Longs, ints
from island_iaeda.exact.cutting.rows import Cut, floors_of, products, restrict, rows_of
from island_iaeda.exact.tree.costs import Costs
from island_iaeda.exact.tree.edges import ANY, FREE, IN, LOOSE, OUT, TIGHT, Edges
from island_iaeda.exact.tree.subproblem import BASIC, IDLE, LOWER, UPPER, Subproblem

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex. Steepest edge starts anew after each change.
}
PIVOTS_A_CALL = 1000
"""A long solve is cut into calls, so that a signal is heard."""
OLDEST = 2
"""A cut is dropped once it has had slack after more solves than this in a row."""

BY_COLUMNS = MINIMISE = 1
_Status = highspy.HighsModelStatus
_PLACES = np.array([highspy.HighsBasisStatus(place) for place in (LOWER, BASIC, UPPER)], object)


class Programme:
    def __init__(self, edges: Edges, start: Subproblem, cuts: list[Cut], costs: Costs) -> None:
        self._start, self._unit = start, costs.unit
        demands, places = start.demands, start.places
        is_column = (places == BASIC) | ((demands == FREE) & (places != IDLE))
        is_column[0] = True  # HiGHS gives no ray for a programme without columns
        self.columns = columns = np.flatnonzero(is_column)
        self._column_of = np.where(is_column, np.cumsum(is_column) - 1, -1).astype(np.int32)
        self._settled = ((demands == IN) & ~is_column).astype(float)
        self._lower = np.where(demands[columns] == IN, 1.0, 0.0)
        self._upper = np.where(demands[columns] == OUT, 0.0, 1.0)
        self._highs = highspy.Highs()
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._nodes = self._pass_degree_equations(edges, costs)
        self.cuts: list[Cut] = []
        self.sides, self._ages, self._floors = ints(0), ints(0), np.zeros(0)
        self.add(cuts, start.sides)
        self._set_basis(
            np.where(places == IDLE, LOWER, places)[columns],
            np.concatenate([start.node_places[self._nodes], start.cut_places]),
        )
        self.values: Floats | None = None  # None if it has no solution
        self.value, self.slacks, self.pivots = -math.inf, np.zeros(0), 0

    def _pass_degree_equations(self, edges: Edges, costs: Costs) -> Longs:
        """Returns the nodes that have one. Those whose edges are all settled need none."""
        ends = edges.ends[self.columns]
        degrees = 2.0 - np.bincount(edges.ends[self._settled > 0].ravel(), minlength=costs.nodes)
        has_row = (np.bincount(ends.ravel(), minlength=costs.nodes) > 0) | (degrees != 0)
        has_row &= costs.is_outside == 0
        degrees, is_entry = degrees[has_row], has_row[ends]
        rows = (np.cumsum(has_row) - 1)[ends[is_entry]].astype(np.int32)
        starts = np.append(0, is_entry.sum(axis=1).cumsum()[:-1]).astype(np.int32)
        offset = edges.costs[self._settled > 0].sum(dtype=float) / costs.unit
        self._highs.passModel(
            *(len(ends), len(degrees), len(rows), BY_COLUMNS, MINIMISE, offset),
            *(edges.costs[self.columns] / costs.unit, self._lower, self._upper, degrees, degrees),
            *(starts, rows, np.ones(len(rows)), ints(len(ends))),
        )
        return np.flatnonzero(has_row)

    def _set_basis(self, columns: Array, rows: Array) -> None:
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _PLACES[columns].tolist(), _PLACES[rows].tolist()
        basis.alien = int((columns == BASIC).sum() + (rows == BASIC).sum()) != len(rows)
        basis.valid = True
        self._highs.setBasis(basis)

    def add(self, cuts: Sequence[Cut], sides: Array | None = None) -> None:
        sides = ints(len(cuts), fill=ANY) if sides is None else sides
        rows = rows_of(cuts)
        starts, room = ints(len(cuts) + 1), len(rows.words) // 2 + 1
        columns, weights = np.empty(room, np.int32), np.empty(room)
        restrict(rows, self._column_of, starts, columns, weights)
        floors, size = floors_of(cuts) - products(rows, self._settled), starts[-1]
        lower, upper = (
            floors + np.where(sides == LOOSE, 2, 0),
            np.where(sides == TIGHT, floors, math.inf),
        )
        self._highs.addRows(
            len(cuts), lower, upper, size, starts[:-1], columns[:size], weights[:size]
        )
        self.cuts += cuts
        self.sides, self._floors = np.append(self.sides, sides), np.append(self._floors, floors)
        self._ages = np.append(self._ages, ints(len(cuts)))

    def drop_slack_cuts(self, oldest: int = OLDEST) -> None:
        is_idle = (self._basic()[1][len(self._nodes) :]) & (self.sides == ANY)
        self._ages = np.where(is_idle, self._ages + 1, 0)
        if (is_old := self._ages > oldest).any():
            old = (np.flatnonzero(is_old) + len(self._nodes)).astype(np.int32)
            self._highs.deleteRows(len(old), old)
            self.cuts = [self.cuts[k] for k in np.flatnonzero(~is_old).tolist()]
            self.sides, self._ages = self.sides[~is_old], self._ages[~is_old]
            self._floors, self.slacks = self._floors[~is_old], self.slacks[~is_old]

    def solve(self) -> Generator[None, None, None]:
        highs = self._highs
        while self._run(PIVOTS_A_CALL) == _Status.kIterationLimit:
            yield
        self._solution, self.values, self.value = highs.getSolution(), None, math.inf
        if highs.getModelStatus() == _Status.kOptimal:
            self.values, self.value = self._settled.copy(), highs.getObjectiveValue() * self._unit
            self.values[self.columns] = self._solution.col_value
            self.slacks = np.array(self._solution.row_value[len(self._nodes) :]) - self._floors
        yield

    def _run(self, pivots: int) -> Any:
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
        self._highs.run()
        self.pivots += self._highs.getInfoValue("simplex_iteration_count")[1]
        return self._highs.getModelStatus()

    def duals(self) -> tuple[Floats, Floats]:
        """Of the nodes and of the cuts, in units of cost. With no solution, they are a direction
        in which the bound rises without end."""
        if self.values is not None:
            duals = np.array(self._solution.row_dual) * self._unit
        else:
            _, has_ray, duals = self._highs.getDualRay()
            duals = duals if has_ray else np.zeros(len(self._nodes) + len(self.cuts))
        of_nodes = np.zeros(len(self._start.node_places))
        of_nodes[self._nodes] = duals[: len(self._nodes)]
        return of_nodes, duals[len(self._nodes) :]

    def _basic(self) -> tuple[Array, Array]:
        """Whether each column is, and each row."""
        columns, rows = np.zeros(len(self.columns), bool), np.zeros(self._highs.getNumRow(), bool)
        status, basic = self._highs.getBasicVariables()
        if status == highspy.HighsStatus.kOk and len(columns):
            columns[basic[basic >= 0]], rows[-1 - basic[basic < 0]] = True, True
        else:
            rows[:] = True
        return columns, rows

    def as_subproblem(self) -> Subproblem:
        """The subproblem that it started from, with its present cuts and basis."""
        (columns, rows), start = self._basic(), self._start
        is_high = False if self.values is None else self.values[self.columns] > 0.5
        places, node_places = start.places.copy(), np.full_like(start.node_places, BASIC)
        places[self.columns] = np.where(columns, BASIC, np.where(is_high, UPPER, LOWER))
        row_places = np.where(rows, BASIC, LOWER)
        node_places[self._nodes] = row_places[: len(self._nodes)]
        return start._replace(
            places=places,
            node_places=node_places,
            keys=np.array([cut.key for cut in self.cuts], np.int64),
            sides=self.sides,
            cut_places=row_places[len(self._nodes) :],
        )

    def try_branches(
        self, edges: Longs, cuts: Longs, pivots: int, cutoff: float
    ) -> Generator[None, None, Floats]:
        """Estimate the bounds on both sides of a branch on each edge, and then on each cut."""
        highs, basis, values = self._highs, self._highs.getBasis(), []
        trials: list[tuple[Any, int, list[Any]]] = [
            (highs.changeColBounds, int(k), [(0, 0), (1, 1), (0, 1)])
            for k in self._column_of[edges]
        ]
        for k, floor in zip(cuts.tolist(), self._floors[cuts].tolist(), strict=True):
            bounds = [(floor, floor), (floor + 2, math.inf), (floor, math.inf)]
            trials.append((highs.changeRowBounds, len(self._nodes) + k, bounds))
        for change, index, (*sides, usual) in trials:
            for side in sides:
                change(index, *side)
                is_infeasible = self._run(pivots) == _Status.kInfeasible
                values.append(cutoff if is_infeasible else highs.getObjectiveValue() * self._unit)
                highs.setBasis(basis)
            change(index, *usual)
            yield
        return np.minimum(values, cutoff).reshape(-1, 2)
