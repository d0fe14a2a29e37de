"""Find the sets of nodes that a fractional tour leaves less than twice.

Idea: each block in turn sends two units of flow to the blocks before it. If it cannot, the blocks
that it can still reach are such a set. Earlier flows are kept, so most paths are short.
Every violated set has a first block, so none is missed without another being found.
Violated stretches of the tour are added to those, since the optimum is likelier to need them.
Source: Hao and Orlin (1994).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Floats, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import Lists, append, clear, finish
from island_iaeda.exact.cutting.support import NOISE, Support, append_set, arcs_from, is_outside
from island_iaeda.jit import helper, kernel

LEAST_VIOLATION = 0.002
SWEPT_PAIRS = 300_000
"""A sweep tries about so many pairs of a first and a last block."""


class Flow(NamedTuple):
    room: Floats  # [arc]
    reached_by: Ints  # [block]: an arc
    visits: Longs  # [block]: the latest search that reached it
    queue: Ints


def find_subtours(support: Support, recipes: Lists) -> None:
    """Replace the recipes with one for each set found."""
    blocks = len(support.borders)
    flow = Flow(support.values.repeat(2), ints(blocks), np.zeros(blocks, np.int64), ints(blocks))
    _send_flows(support, flow, recipes)
    if recipes.size[0]:
        _sweep_stretches(support, flow.visits, recipes)


@helper
def _search(support: Support, flow: Flow, source: int, visit: int) -> int:
    """Returns an earlier block that there is room to reach, or NONE."""
    flow.queue[0], flow.visits[source], taken, size = source, visit, 0, 1
    while taken < size:
        for place in arcs_from(support, flow.queue[taken]):
            arc = support.arcs[place]
            head = support.heads[arc]
            if flow.room[arc] > NOISE / 10 and flow.visits[head] != visit:
                flow.visits[head], flow.reached_by[head] = visit, arc
                if head < source or is_outside(support, head):
                    return head
                flow.queue[size], size = head, size + 1
        taken += 1
    return NONE


@helper
def _augment(support: Support, flow: Flow, source: int, sink: int, amount: float) -> float:
    block = sink
    while block != source:
        amount = min(amount, flow.room[flow.reached_by[block]])
        block = support.heads[flow.reached_by[block] ^ 1]
    while sink != source:
        arc = flow.reached_by[sink]
        flow.room[arc] -= amount
        flow.room[arc ^ 1] += amount
        sink = support.heads[arc ^ 1]
    return amount


@helper
def append_subtour(recipes: Lists, support: Support, marks: Longs, mark: int) -> None:
    """A subtour inequality is half of itself taken twice. It is of the smaller side."""
    size, borders = 0, support.borders
    for block in range(len(borders) - 1):
        if marks[block] == mark:
            size += borders[block + 1] - borders[block]
    if size > support.largest_set:
        for block in range(len(borders) - 1):
            marks[block] = 0 if marks[block] == mark else mark
    append(recipes, 0)  # no earlier cuts
    append(recipes, 0)  # and an empty handle
    for _ in range(2):
        append_set(recipes, borders, marks, mark)
    finish(recipes)


@kernel
def _send_flows(support: Support, flow: Flow, recipes: Lists) -> None:
    clear(recipes)
    visit, is_whole_problem = 0, support.largest_set < len(support.is_outside)
    for source in range(1 if is_whole_problem else 0, len(support.borders) - 1):
        missing = 0.0 if is_outside(support, source) else 2.0
        while missing > LEAST_VIOLATION:
            visit += 1
            sink = _search(support, flow, source, visit)
            if sink == NONE:
                append_subtour(recipes, support, flow.visits, visit)
                break
            missing -= _augment(support, flow, source, sink, missing)


@helper
def _least_stretch(support: Support, first: int, longest: int) -> int:
    """The end of the most violated stretch from this block on, or 0. The longest wins a tie."""
    crossing, least, end = 0.0, 2 - LEAST_VIOLATION, 0
    for block in range(first, min(first + longest, len(support.borders) - 2)):
        if is_outside(support, block):
            break
        crossing += 2
        for place in arcs_from(support, block):
            arc = support.arcs[place]
            if first <= support.heads[arc] < block:
                crossing -= 2 * support.values[arc >> 1]
        if crossing < least + NOISE:
            least, end = crossing, block + 1
    return end


@kernel
def _sweep_stretches(support: Support, marks: Longs, recipes: Lists) -> None:
    """A stretch that ends where the last one did is left out."""
    blocks, last_end = len(support.borders) - 1, 0
    for first in range(blocks):
        end = _least_stretch(support, first, 2 * SWEPT_PAIRS // blocks)
        if end != 0 and end != last_end:
            marks[:] = 0
            marks[first:end] = 1
            append_subtour(recipes, support, marks, 1)
            last_end = end
