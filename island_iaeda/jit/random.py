"""Random numbers whose whole state is one array, so that a checkpoint can hold it.

The generator is SplitMix64 (Steele, Lea and Flood, 2014).
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from island_iaeda.jit import inline

Random: TypeAlias = NDArray[np.uint64]


def new_random(*seeds: int) -> Random:
    """A stream of its own for each tuple of seeds."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


def numpy_generator(random: Random) -> np.random.Generator:
    """A numpy generator split off the stream, which moves on."""
    generator = np.random.default_rng(random)
    random[:] = generator.integers(2**64, dtype=np.uint64)
    return generator


@inline
def _next_bits(random: Random) -> int:
    """32 random bits."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@inline
def below(random: Random, bound: int) -> int:
    """An integer from 0 to bound - 1, for a bound under 2**31."""
    return (_next_bits(random) * bound) >> 32


@inline
def uniform(random: Random) -> float:
    """A number in [0, 1)."""
    return _next_bits(random) * 2.0**-32
