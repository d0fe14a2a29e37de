"""The PBIL model: for each edge, the probability that a good tour holds it.

It is the paper's Eq. 5, over edges in place of positions. Every island applies the same summed
counts, so all hold the same model. Source: Baluja (1994).
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import Counts
from island_iaeda.jit import kernel

Model: TypeAlias = NDArray[np.float32]

FORGOTTEN = 1e-20
"""Smaller probabilities become zero, short of the denormals that processors are slow at."""


@kernel
def learn(model: Model, counts: Counts, population: int, learning_rate: float) -> None:
    """Move the model towards the share of the population that holds each edge."""
    kept, weight = np.float32(1 - learning_rate), np.float32(learning_rate / population)
    for edge in range(len(model)):
        probability = kept * model[edge] + weight * np.float32(counts[edge])
        model[edge] = probability if probability > np.float32(FORGOTTEN) else np.float32(0)
