"""Put immigrants in the places of emigrants. Two antibodies share most of their edges, so only
those in which they differ are counted and measured."""

from island_iaeda.arrays import Ints, Longs
from island_iaeda.immune.tour import Tour, linked, load
from island_iaeda.jit import helper, kernel
from island_iaeda.model.counts import EdgeCounts, count_edge
from island_iaeda.problem.graph import Graph, cost


@helper
def _count_missing(
    graph: Graph, counts: EdgeCounts, tour: Tour, antibody: Ints, change: int
) -> int:
    """Count in or out the antibody's edges that the tour lacks, and return their length."""
    length, before = 0, antibody[-1]
    for city in antibody:
        if not linked(tour, before, city):
            count_edge(graph, counts, before, city, change)
            length += cost(graph, before, city)
        before = city
    return length


@kernel
def settle(
    graph: Graph,
    counts: EdgeCounts,
    tour: Tour,
    antibodies: Ints,
    lengths: Longs,
    places: Longs,
    immigrants: Ints,
) -> None:
    for k in range(len(places)):
        antibody, immigrant = antibodies[places[k]], immigrants[k]
        load(tour, antibody)
        lengths[places[k]] += _count_missing(graph, counts, tour, immigrant, 1)
        load(tour, immigrant)
        lengths[places[k]] -= _count_missing(graph, counts, tour, antibody, -1)
        for position in range(len(antibody)):
            antibody[position] = immigrant[position]
