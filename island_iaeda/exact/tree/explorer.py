"""Work on one subproblem: cut while that pays, price, and then close it or branch."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Ints, Longs
from island_iaeda.exact.branching import tour_of_edges
from island_iaeda.exact.cutting.pool import Pool
from island_iaeda.exact.cutting.rows import Cut
from island_iaeda.exact.cutting.separation import FULL, LIGHT, Derivation, Separator
from island_iaeda.exact.cutting.support import new_support
from island_iaeda.exact.tree.choosing import Branch, choose_branch
from island_iaeda.exact.tree.costs import BITS, Costs, Incumbent
from island_iaeda.exact.tree.edges import (
    FREE,
    IN,
    LOOSE,
    OUT,
    TIGHT,
    Duals,
    Edges,
    bound_from,
    exact_duals,
    fixed_by,
    reduced_costs,
)
from island_iaeda.exact.tree.programme import Programme
from island_iaeda.exact.tree.subproblem import BASIC, IDLE, LOWER, Subproblem, cheapest, narrowed


class Patience(NamedTuple):
    """Cutting ends once so many rounds have closed less than this share of the gap."""

    rounds: int
    share: float
    most: float = math.inf  # It also ends after so many rounds in all.

    def is_left(self, values: list[float], value: float, gap: float) -> bool:
        """`values` are those of the programme at the earlier rounds."""
        if len(values) >= self.most:
            return False
        return len(values) < self.rounds or value - values[-self.rounds] >= self.share * gap


AT_THE_ROOT, IN_THE_TREE = Patience(5, 0.03, 40), Patience(2, 0.1)
"""The root is priced and stored after a limited number of rounds, so that a kill loses little."""
ROUNDS_A_PRICING = 8
MANY_SUBTOURS = 20
"""With this many violated, other cuts are not yet worth the search."""
FEW_NODES = 300
"""Up to this size, light rounds close the root's gap about a quarter sooner."""
RAY_MARGIN = 1.5


class Relaxed(NamedTuple):
    """A subproblem whose cutting has ended."""

    programme: Programme
    duals: Duals
    reduced: Longs  # [edge]
    bound: int  # on the listed edges
    has_stalled: bool  # False if it only ran out of rounds


class Explorer:
    """It serves one list of edges. Its generators yield every few milliseconds."""

    def __init__(
        self,
        costs: Costs,
        edges: Edges,
        best: Incumbent,
        note: Callable[[Cut, Derivation], None] | None,
    ) -> None:
        self.edges, self._best, self._nodes = edges, best, costs.nodes
        effort = LIGHT if costs.nodes <= FEW_NODES and not edges.is_complete else FULL
        self.pool, self._separator = Pool(), Separator(costs.is_outside, edges.ends, effort, note)
        self._costs = costs

    def learn(self, shapes: list[Ints]) -> list[Cut]:
        self.pool.use(cuts := self._separator.row_maker.cuts(shapes))
        return cuts

    def relax(
        self, subproblem: Subproblem, cuts: list[Cut], patience: Patience
    ) -> Generator[None, None, Relaxed]:
        self.pool.use(cuts)
        values: list[float] = []
        while True:
            programme = Programme(self.edges, subproblem, cuts, self._costs)
            is_done = yield from self._cut(programme, patience, values)
            if programme.values is not None:
                of_nodes, of_cuts = programme.duals()
                duals = exact_duals(of_nodes, programme.cuts, of_cuts, programme.sides)
            else:
                duals = self._along_ray(programme, subproblem.demands)
            reduced = reduced_costs(self.edges.ends, self.edges.costs, duals)
            bound = bound_from(duals, reduced, subproblem.demands)
            is_idle = (subproblem.places == IDLE) & (subproblem.demands == FREE)
            is_wanted = is_idle & (reduced < 0)
            loss = -float(reduced[is_wanted].sum(dtype=float))
            is_priced = loss <= max(self._best.cutoff - programme.value, 0) * patience.share / 2
            if (is_done and is_priced) or bound >= self._best.cutoff:
                self.pool.use(programme.cuts)
                return Relaxed(programme, duals, reduced, bound, len(values) < patience.most)
            subproblem, cuts = programme.as_subproblem(), programme.cuts
            subproblem.places[cheapest(is_wanted, reduced, self._nodes)] = LOWER
            if not is_priced:
                values = [min(value, bound + loss / 2) for value in values]

    def _cut(
        self, programme: Programme, patience: Patience, values: list[float]
    ) -> Generator[None, None, bool]:
        """Take a few rounds, and return whether more are futile.

        `values` gets the programme's value at each full search. A subtour is always cut off, since
        a bound can stay flat for many rounds while those are found one after another.
        """
        yield from programme.solve()
        for _ in range(ROUNDS_A_PRICING):
            solution, gap = programme.values, self._best.cutoff - programme.value
            if solution is None or gap < 0:
                return True
            support = new_support(self._costs.is_outside, self.edges.ends, solution)
            found = self._separator.subtours(support, solution)
            is_promising = patience.is_left(values, programme.value, gap)
            if support.fractional and len(found) < MANY_SUBTOURS and is_promising:
                values.append(programme.value)
                found += self.pool.violated(solution, self._separator)
                found += self._separator.deeper_cuts(
                    support, solution, programme.cuts, programme.slacks
                )
            held = {cut.key for cut in programme.cuts}
            cuts = list({cut.key: cut for cut in found if cut.key not in held}.values())
            if not cuts:
                if not support.fractional:
                    self._offer(solution > 0.5)
                return True
            self.pool.use(cuts)
            programme.drop_slack_cuts()
            programme.add(cuts)
            yield from programme.solve()
        return False

    def _offer(self, is_taken: Array) -> None:
        """These edges may or may not make a tour."""
        ends = self.edges.ends[is_taken]
        if (np.bincount(ends.ravel(), minlength=self._nodes) == 2).all():
            tour = tour_of_edges(ends)
            if len(np.unique(tour)) == self._nodes:
                self._best.offer(tour)

    def _along_ray(self, programme: Programme, demands: Array) -> Duals:
        """Duals so far along the programme's ray that they reach the cutoff on its columns."""
        of_nodes, of_cuts = programme.duals()
        scale = 2.0**40 / (max(abs(of_nodes).max(), abs(of_cuts).max(initial=0)) or 1)
        duals = exact_duals(scale * of_nodes, programme.cuts, scale * of_cuts, programme.sides)
        on_columns = np.where(demands == IN, IN, OUT)
        on_columns[programme.columns] = demands[programme.columns]
        slope = bound_from(
            duals, reduced_costs(self.edges.ends, 0 * self.edges.costs, duals), on_columns
        )
        scale *= RAY_MARGIN * (self._best.cutoff + 2**BITS) / slope if slope > 0 else 0
        return exact_duals(scale * of_nodes, programme.cuts, scale * of_cuts, programme.sides)

    def divide(
        self, relaxed: Relaxed
    ) -> Generator[None, None, tuple[Branch | None, list[Subproblem]]]:
        """Returns the branch and its two children. There are none if the subproblem is closed."""
        programme, _, reduced, bound, _ = relaxed
        if (gap := self._best.cutoff - bound) <= 0:
            return None, []
        if programme.values is not None:
            programme.drop_slack_cuts(0)
        parent = programme.as_subproblem()
        demands = fixed_by(reduced, parent.demands, gap)
        parent = narrowed(parent._replace(demands=demands, bound=max(bound, parent.bound)), reduced)
        branch = yield from choose_branch(programme, self.edges, self.pool, self._best.cutoff)
        if branch is None or (branch.cut is None and demands[branch.edge] != FREE):
            return self._divide_blindly(parent, reduced)
        return branch, [_child(parent, branch, side) for side in (0, 1)]

    def _divide_blindly(
        self, parent: Subproblem, reduced: Longs
    ) -> tuple[Branch | None, list[Subproblem]]:
        """Rounding has kept the bound from the cutoff. Any branch is valid, and ends in time."""
        free = np.flatnonzero(parent.demands == FREE)
        if not len(free):
            self._offer(parent.demands == IN)
            return None, []
        branch = Branch(int(free[reduced[free].argmin()]))
        return branch, [_child(parent, branch, side) for side in (0, 1)]


def _child(parent: Subproblem, branch: Branch, side: int) -> Subproblem:
    child = parent._replace(path=parent.path + str(side))
    if branch.cut is None:
        demands = parent.demands.copy()
        demands[branch.edge] = (OUT, IN)[side]
        return child._replace(demands=demands)
    return child._replace(
        keys=np.append(parent.keys, branch.cut.key),
        sides=np.append(parent.sides, (TIGHT, LOOSE)[side]),
        cut_places=np.append(parent.cut_places, BASIC),
    )
