"""The modules whose kernels each stage of a run calls, so that they can be compiled ahead."""

from island_iaeda.problem.graph import GRAPH_KERNELS

FIRST_TRY = (
    *GRAPH_KERNELS,
    "problem.construction",
    "problem.forest",
    "immune.operators.local_search",
    "immune.operators.hypermutation",
    "exact.branching",
)
"""Enough to solve most problems of up to a hundred cities."""
POPULATION = (
    *FIRST_TRY,
    *("exact.ascent", "exact.sparse_tree"),
    *("immune.operators.maturation", "immune.operators.exact_recombination"),
    *("immune.regions.region", "immune.tours.packing"),
    *("model.changes", "model.counts", "model.diversity", "model.pbil"),
)
MATRIX = (
    *("exact.one_tree", "exact.surcharges"),
    *("immune.prices.alpha", "problem.assignment", "immune.prices.sparse_assignment"),
    *("immune.regions.region", "immune.starts.subtours"),
)
"""What a problem without coordinates needs beside those."""
