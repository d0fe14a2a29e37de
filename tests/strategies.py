"""Problems for Hypothesis to draw."""

import math

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays


@st.composite
def constraints(draw, cities):
    city = st.integers(0, cities - 1)
    pairs = st.lists(city, min_size=2, max_size=2, unique=True)
    asked = {"open": draw(st.booleans()), "fixed_edges": draw(st.lists(pairs, max_size=3))}
    if asked["open"]:
        start, end = draw(pairs)
        asked |= {"start": draw(st.sampled_from([None, start]))}
        asked |= {"end": draw(st.sampled_from([None, end]))}
    return asked


@st.composite
def small_matrices(draw, most=6, extremes=()):
    """A matrix, whole or real, perhaps with forbidden edges, and its constraints as keywords."""
    cities = draw(st.integers(2, most))
    entries = st.integers(-9, 99).map(draw(st.sampled_from([float, lambda k: k / 7])))
    entries |= st.just(math.inf) if draw(st.booleans()) else st.nothing()
    entries |= st.sampled_from(extremes) if extremes and draw(st.booleans()) else st.nothing()
    matrix = draw(arrays(float, (cities, cities), elements=entries, fill=st.nothing()))
    np.fill_diagonal(matrix, 0)
    return matrix if draw(st.booleans()) else np.maximum(matrix, matrix.T), draw(
        constraints(cities)
    )
