"""Turn a sum that is odd on the fractional edges into the whole recipe of a cut.

The handle is extended along each path of whole edges, so that at most one edge of the path is odd.
Each odd edge over a half then becomes a tooth: the subtour inequality of its two ends.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Ints, Longs
from island_iaeda.exact.cutting.deriving import Sum, add_up
from island_iaeda.exact.cutting.lists import Lists, append, clear, end_of, finish, room_for
from island_iaeda.exact.cutting.mod_two import Sums
from island_iaeda.exact.cutting.parities import CUT, DEGREE, SET, Parities
from island_iaeda.exact.cutting.support import Support, append_set
from island_iaeda.jit import helper, inline, kernel
from island_iaeda.jit.simd import take_first


class Drafting(NamedTuple):
    draft: Lists  # the recipe, with no handle and no teeth
    terms: Ints  # the rows of the sum
    in_handle: Longs  # [node]
    marks: Longs  # [block]
    nodes: Ints  # all of them and one more, as the borders of parts of one node each


def new_drafting(nodes: int) -> Drafting:
    in_handle, marks = np.zeros((2, nodes + 1), np.int64)
    every = np.arange(nodes + 1, dtype=np.int32)
    return Drafting(room_for(1, 4 * nodes + 4000), np.zeros(500, np.int32), in_handle, marks, every)


@helper
def _list_terms(sums: Sums, place: int, terms: Ints) -> int:
    """Returns how many there are, or 0 if there are too many."""
    terms[0], count = sums.rows[place], 1
    for word in range(sums.terms.shape[1]):
        bits = sums.terms[place, word]
        while bits:
            if count == len(terms):
                return 0
            bit, bits = take_first(bits)
            terms[count], count = sums.pivots[64 * word + bit], count + 1
    return count


@helper
def _write_draft(support: Support, rows: Parities, work: Drafting, terms: Ints) -> bool:
    draft, sets = work.draft, rows.sets
    clear(draft)
    append(draft, 0)
    work.in_handle[:] = 0
    for row in terms:
        if rows.kinds[row] == CUT:
            append(draft, rows.origins[row])
            draft.words[0] += 1
        elif rows.kinds[row] == DEGREE:
            work.in_handle[rows.origins[row]] = 1
    append(draft, 0)
    for row in terms:
        if rows.kinds[row] == SET:
            work.marks[-1] += 1  # the last entry counts the sets, to give each its own mark
            for k in range(sets.firsts[rows.origins[row]], sets.firsts[rows.origins[row] + 1]):
                work.marks[sets.words[k]] = work.marks[-1]
            append_set(draft, support.borders, work.marks, work.marks[-1])
    return finish(draft)


@inline
def _parity(total: Sum, in_handle: Longs, a: int, b: int) -> int:
    return (total.matrix[total.atom_of[a], total.atom_of[b]] + in_handle[a] + in_handle[b]) & 1


@helper
def _extend_handle(paths: Lists, total: Sum, in_handle: Longs) -> None:
    """It goes from the end that is outside the handle, if one is, which keeps the handle small."""
    for path in range(paths.size[0]):
        start, end, step = paths.firsts[path], paths.firsts[path + 1] - 1, 1
        if in_handle[paths.words[start]]:
            start, end, step = end, start, -1
        for k in range(start + step, end, step):
            node = paths.words[k]
            in_handle[node] = _parity(total, in_handle, paths.words[k - step], node)


@helper
def _append_teeth(support: Support, total: Sum, in_handle: Longs, recipes: Lists) -> None:
    for edge in range(len(support.ends)):
        low, high = support.ends[edge, 0], support.ends[edge, 1]
        if support.values[edge] > 0.5 and _parity(total, in_handle, low, high):
            append(recipes, 2 if high == low + 1 else 4)
            append(recipes, low)
            if high > low + 1:
                append(recipes, low + 1)
                append(recipes, high)
            append(recipes, high + 1)


@kernel
def write_recipes(
    support: Support,
    rows: Parities,
    sums: Sums,
    cuts: Lists,
    total: Sum,
    work: Drafting,
    recipes: Lists,
) -> None:
    """Add a recipe for each sum."""
    nodes = len(total.atom_of)
    for place in range(len(sums.scores)):
        count = _list_terms(sums, place, work.terms) if sums.scores[place] else 0
        if count == 0 or not _write_draft(support, rows, work, work.terms[:count]):
            continue
        draft = work.draft.words[: end_of(work.draft)]
        if add_up(total, draft, cuts)[0] == 0:
            continue
        _extend_handle(support.paths, total, work.in_handle)
        size = 0
        for node in range(nodes):
            size += work.in_handle[node]
        for k in range(len(draft)):
            if k == 1 + draft[0]:  # a handle and its complement give the same cut
                append_set(
                    recipes, work.nodes, work.in_handle, 1 if size <= support.largest_set else 0
                )
            else:
                append(recipes, draft[k])
        _append_teeth(support, total, work.in_handle, recipes)
        finish(recipes)
