"""Choose what to branch on, by trying a few pivots on each side of the likeliest candidates."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.exact.cutting.pool import Pool
from island_iaeda.exact.cutting.rows import Cut
from island_iaeda.exact.cutting.support import NOISE
from island_iaeda.exact.tree.edges import ANY, Edges
from island_iaeda.exact.tree.programme import Programme

EDGES, SETS, PIVOTS = 8, 2, 50
LEAST_SLACK = 0.3
"""A set is a candidate if the value across its border is this far from both 2 and 4."""


class Branch(NamedTuple):
    """On an edge, which is out and then in, or else on a cut, which is tight and then loose."""

    edge: int = -1
    cut: Cut | None = None


def choose_branch(
    programme: Programme, edges: Edges, pool: Pool, cutoff: int
) -> Generator[None, None, Branch | None]:
    """None if no edge is fractional. The programme is left with rows that it did not have."""
    values = programme.values
    if values is None or (distances := np.minimum(values, 1 - values)).max() < NOISE:
        return None
    fractional = np.flatnonzero(distances >= NOISE)
    costs = edges.costs[fractional].astype(float)
    promise = distances[fractional] * (costs - costs.min() + 0.1 * (np.ptp(costs) or 1))
    candidates = fractional[np.argsort(-promise, kind="stable")[:EDGES]]
    branched = {
        cut.key for cut, side in zip(programme.cuts, programme.sides, strict=True) if side != ANY
    }
    slacks = [
        (abs(slack - 1), cut)
        for slack, cut in pool.subtour_slacks(values)
        if cut.key not in branched
    ]
    slacks = [pair for pair in slacks if pair[0] < 1 - LEAST_SLACK]
    sets = [
        cut
        for _, cut in sorted(slacks, key=lambda pair: (round(pair[0], 1), -len(pair[1].row)))[:SETS]
    ]
    rows = len(programme.cuts) + np.arange(len(sets))
    programme.add(sets)
    bounds = yield from programme.try_branches(candidates, rows, PIVOTS, cutoff)
    gap = max(cutoff - programme.value, 1.0)
    best = int(np.maximum((bounds - programme.value) / gap, 1e-3).prod(axis=1).argmax())
    return (
        Branch(int(candidates[best]))
        if best < len(candidates)
        else Branch(cut=sets[best - len(candidates)])
    )
