"""Which relaxation, if any, leads to good tours of a problem."""

from island_iaeda.arrays import Ints
from island_iaeda.bounds import two_factors
from island_iaeda.bounds.subtours import tour_from_assignment
from island_iaeda.immune.operators.effort import Costs, kind_of_costs
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import Metric


def has_relaxation(graph: Graph) -> bool:
    metric = graph.distances.metric
    if metric == Metric.EXPLICIT and len(graph.neighbours) in two_factors.CITIES:
        return kind_of_costs(graph) is Costs.AS_IF_RANDOM
    return metric == Metric.DIRECTED


def tours_from_relaxation(graph: Graph) -> list[Ints]:
    """They depend on the graph alone."""
    if graph.distances.metric == Metric.DIRECTED:
        return [] if (tour := tour_from_assignment(graph)) is None else [tour]
    return list(two_factors.tours_from_two_factors(graph)) if has_relaxation(graph) else []
