"""The union of two tours, with each path that they share contracted to a node.

A path has two ends, 2p and 2p + 1. Each end has one edge of the recipient and one of the donor, and
a child takes exactly one of the two. So the edges of an alternating chain are switched together,
and a chain is one variable: 1 if the child takes the donor's edges. Chains stop only at a path of
one city, where any two of the four edges will do.

Cost: a pass over both tours.
"""

from typing import NamedTuple

from island_iaeda.arrays import NONE, IntRows, Ints, Longs, counter, ints
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.problem.forest import find, union


class Union(NamedTuple):
    """Edge p is the recipient's, from path p to the next. From `paths` on, they are the donor's."""

    paths: Longs  # how many
    chains: Longs
    links: IntRows  # [city, 2]: its neighbours in the donor
    path_of: Ints  # [city]: only for the ends of paths
    places: Ints  # [end]: where it is in the recipient
    ends: IntRows  # [edge, 2]
    edges_at: IntRows  # [end, 2]: the recipient's edge and the donor's
    chain: Ints  # [edge]
    sizes: Ints  # [chain]: its edges


def new_union(cities: int, paths: int) -> Union:
    (places, chain, sizes), (ends, edges_at) = ints(3, 2 * paths + 2), ints(2, 2 * paths, 2)
    of_cities = ints(cities, 2), ints(cities)
    return Union(counter(), counter(), *of_cities, places, ends, edges_at, chain, sizes)


@inline
def is_one_city(both: Union, path: int) -> bool:
    return both.places[2 * path] == both.places[2 * path + 1]


@inline
def _find_paths(both: Union, recipient: Ints, donor: Ints) -> int:
    """Returns how many, or NONE if there is no room for them."""
    links, places, cities, paths = both.links, both.places, len(donor), 0
    before, city = donor[cities - 2], donor[cities - 1]
    for after in donor:
        links[unsigned(city), 0], links[unsigned(city), 1] = before, after
        before, city = city, after
    city = recipient[cities - 1]
    for place in range(cities):
        after = recipient[place]
        places[unsigned(2 * paths)] = place
        paths += (links[unsigned(city), 0] != after) & (links[unsigned(city), 1] != after)
        if 2 * paths > len(both.ends):
            return NONE
        city = after
    for path in range(paths):
        following = (path + 1) % paths
        places[2 * path + 1] = (places[2 * following] - 1) % cities
        both.path_of[recipient[places[2 * path]]] = path
        both.path_of[recipient[places[2 * path + 1]]] = path
        both.ends[path, 0], both.ends[path, 1] = 2 * path + 1, 2 * following
        both.edges_at[2 * path + 1, 0] = both.edges_at[2 * following, 0] = path
    return paths


@inline
def _donors_mate(both: Union, recipient: Ints, end: int) -> int:
    """The end that the donor's edge leads to."""
    place, links = both.places[end], both.links
    city, side = recipient[place], end & 1
    if not is_one_city(both, end >> 1):
        side = links[city, 0] == recipient[(place + 1 - 2 * side) % len(recipient)]
    other = links[city, unsigned(side)]
    path = both.path_of[other]
    if is_one_city(both, path):
        return 2 * path + (links[other, 0] != city)
    return 2 * path + (recipient[both.places[2 * path]] != other)


@inline
def _join_forced_chains(both: Union, path: int) -> bool:
    """At one city, as many of the donor's edges are taken as of the recipient's are dropped."""
    chain, edges = both.chain, both.edges_at
    a, b = find(chain, edges[2 * path, 0]), find(chain, edges[2 * path + 1, 0])
    c, d = find(chain, edges[2 * path, 1]), find(chain, edges[2 * path + 1, 1])
    if a == b or c == d:
        return union(chain, a, b) | union(chain, a, c) | union(chain, a, d)
    if a == c or b == d:
        return union(chain, a, c) | union(chain, b, d)
    return (a == d or b == c) and union(chain, a, d) | union(chain, b, c)


@helper
def unite(both: Union, recipient: Ints, donor: Ints) -> bool:
    """False if the tours differ in too many places."""
    paths, chain = _find_paths(both, recipient, donor), both.chain
    if paths == NONE:
        return False
    edges = paths
    for end in range(2 * paths):
        chain[end], mate = end, _donors_mate(both, recipient, end)
        if end < mate:
            both.ends[edges, 0], both.ends[edges, 1] = end, mate
            both.edges_at[end, 1] = both.edges_at[mate, 1] = edges
            edges += 1
    for end in range(2 * paths):
        if not is_one_city(both, end >> 1):
            union(chain, both.edges_at[end, 0], both.edges_at[end, 1])
    joined = True
    while joined:
        joined = False
        for path in range(paths):
            joined |= is_one_city(both, path) and _join_forced_chains(both, path)
    chains = 0
    for edge in range(edges):  # a parent is the lower edge, and has its number by now
        is_first = chain[edge] == edge
        chain[edge] = chains if is_first else chain[chain[edge]]
        both.sizes[chain[edge]] = 1 if is_first else both.sizes[chain[edge]] + 1
        chains += is_first
    both.paths[0], both.chains[0] = paths, chains
    return True


@inline
def _is_taken(both: Union, switched: Ints, edge: int) -> bool:
    return switched[both.chain[edge]] == (edge >= both.paths[0])


@helper
def write_child(both: Union, switched: Ints, recipient: Ints, child: Ints) -> bool:
    """False if the switched chains do not make one tour."""
    cities, written, path, edge = len(recipient), 0, 0, NONE
    for visited in range(both.paths[0]):
        taken, leaving, onward = 0, NONE, NONE
        for k in range(4):
            end = 2 * path + (k >> 1)
            if _is_taken(both, switched, both.edges_at[end, k & 1]):
                taken += 1
                if both.edges_at[end, k & 1] != edge:
                    leaving, onward = end, both.edges_at[end, k & 1]
        if taken != 2 or (path == 0 and visited):
            return False
        place, step = both.places[leaving ^ 1], 2 * (leaving & 1) - 1
        for _ in range((both.places[2 * path + 1] - both.places[2 * path]) % cities + 1):
            child[unsigned(written)] = recipient[place - cities if place >= cities else place]
            written, place = written + 1, place + step
        edge, path = onward, (both.ends[onward, 0] + both.ends[onward, 1] - leaving) >> 1
    return written == cities
