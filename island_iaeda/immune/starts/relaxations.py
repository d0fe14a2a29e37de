"""Which relaxation, if any, leads to good tours of a problem."""

from island_iaeda.arrays import Ints
from island_iaeda.deadline import Deadline
from island_iaeda.immune.operators.effort import Costs, kind_of_costs
from island_iaeda.immune.starts import two_factors
from island_iaeda.immune.starts.subtours import tour_from_assignment
from island_iaeda.problem.graph import Graph


def has_relaxation(graph: Graph) -> bool:
    traits = graph.distances.traits
    if traits.is_directed:
        return True
    return (
        len(graph.neighbours) in two_factors.CITIES and kind_of_costs(graph) is Costs.AS_IF_RANDOM
    )


def tours_from_relaxation(graph: Graph, deadline: Deadline) -> list[Ints]:
    """With no time limit, these tours depend on the graph alone."""
    if graph.distances.traits.is_directed:
        return [] if (tour := tour_from_assignment(graph, deadline)) is None else [tour]
    return (
        list(two_factors.tours_from_two_factors(graph, deadline)) if has_relaxation(graph) else []
    )
