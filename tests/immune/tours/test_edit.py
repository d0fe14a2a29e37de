"""Random edits, checked against plain sets of edges and scipy's connected components."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from island_iaeda.immune.operators.ab_cycles import decompose, new_cycles
from island_iaeda.immune.operators.clone import new_clone
from island_iaeda.immune.tours import edit as edits
from island_iaeda.immune.tours import tour as tours
from island_iaeda.jit import uncached_kernel
from island_iaeda.jit.random import new_random
from tests.support import edges

# A plain numba function could be linked to a cached kernel's private copy of the same helper.
compiled_trace = uncached_kernel(lambda tour, edit, segments: edits.trace(tour, edit, segments))


def stored(tour):
    order = np.empty_like(tour.base)
    tours.store(tour, order)
    return order


def subtour_sizes(cities, pairs):
    a, b = np.array([tuple(pair) for pair in pairs]).T
    labels = connected_components(coo_array((np.ones(len(a)), (a, b)), (cities, cities)), False)[1]
    return np.bincount(labels)


@pytest.mark.slow
@given(st.integers(4, 40).flatmap(lambda cities: st.permutations(range(cities))), st.data())
def test_edits_are_traced_undone_and_committed_rightly(start, data):
    cities = len(start)
    tour, edit, segments, _ = new_clone(cities)
    tours.load(tour, np.array(start, np.int32))
    for _ in range(data.draw(st.integers(1, 25))):
        order = stored(tour)
        cuts = data.draw(st.lists(st.integers(0, cities - 1), min_size=2, max_size=5, unique=True))
        removed = [data.draw(st.permutations([order[k - 1], order[k]])) for k in cuts]
        added = np.reshape(data.draw(st.permutations(np.ravel(removed).tolist())), (-1, 2))
        after = edges(order) - set(map(frozenset, removed)) | set(map(frozenset, added))
        if len(after) < cities or any(len(edge) < 2 for edge in after):
            continue
        edit.size[0] = 0
        for out, into in zip(removed, added, strict=True):
            edits.append(edit, *out, *into)
        sizes, links = subtour_sizes(cities, after), tour.links.copy()
        subtours, smallest = compiled_trace(tour, edit, segments)
        assert (subtours, segments.cities[smallest]) == (len(sizes), sizes.min())
        edits.rewire(tour, edit)
        if subtours > 1 or data.draw(st.booleans()):
            edits.undo(tour, edit)
            assert np.array_equal(tour.links, links) and np.array_equal(stored(tour), order)
            continue
        edits.commit(tour, edit, segments)
        order = stored(tour)
        assert edges(order) == after
        assert [tours.position(tour, city) for city in order] == list(range(cities))
        assert [tours.beside(tour, city, True) for city in order] == np.roll(order, -1).tolist()


@uncached_kernel
def compiled_decompose(tour, donor, cycles, random):
    decompose(tour, donor, cycles, random)
    return cycles.found[0]


@pytest.mark.parametrize("cities", [4, 9, 300])
def test_alternating_cycles_use_each_differing_edge_once(cities):
    random, tour, cycles = np.random.default_rng(5), new_clone(cities).tour, new_cycles(cities)
    for seed in range(30):
        own = random.permutation(cities).astype(np.int32)
        donor = own[np.argsort(np.arange(cities) + random.normal(0, 1 + seed % 3, cities))]
        tours.load(tour, own)
        count = compiled_decompose(tour, donor, cycles, new_random(seed))
        out, into = [], []
        for k in range(count):
            cycle = cycles.cities[cycles.starts[k] : cycles.starts[k + 1]].tolist()
            out += [frozenset(cycle[j : j + 2]) for j in range(0, len(cycle), 2)]
            into += [frozenset((cycle[j - 1], cycle[j])) for j in range(0, len(cycle), 2)]
        assert len(out) == len(into) == len(edges(own) - edges(donor))
        assert (set(out), set(into)) == (edges(own) - edges(donor), edges(donor) - edges(own))
