import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from island_iaeda.jit import simd

count_below = numba.njit(lambda table, count, value: simd.count_below(table, count, value))
bisect = numba.njit(lambda rising, count, value: simd.bisect(rising, count, value))
find_in_row = numba.njit(lambda table, row, value: simd.find_in_row(table, row, value))


@given(st.lists(st.integers(-9, 9), max_size=50), st.integers(-10, 10))
def test_vector_comparisons_agree_with_python(values, value):
    padded = [*values, *[99] * (64 - len(values))]
    table = np.array(padded, np.int32).reshape(-1, simd.ROW)
    assert count_below(table, len(values), value) == sum(each < value for each in values)
    assert find_in_row(table, 1, value) == [*padded[16:32], value].index(value)


@given(st.lists(st.integers(0, 300), min_size=1, max_size=200), st.integers(-1, 301))
def test_bisect_agrees_with_numpy(values, value):
    rising = np.array([*sorted(values), *[999] * simd.ROW], np.int32)
    assert bisect(rising, len(values), value) == np.searchsorted(rising, value)


@numba.njit
def listed_columns(table, value):
    columns, listed = simd.columns_holding(table, 1, value), []
    while columns:
        column, columns = simd.take_first(columns)
        listed.append(column)
    return listed


@given(st.lists(st.integers(-1, 2), min_size=2 * simd.ROW, max_size=2 * simd.ROW))
def test_a_set_of_columns_is_taken_in_rising_order(values):
    table = np.array(values, np.int32).reshape(2, simd.ROW)
    assert listed_columns(table, -1) == np.flatnonzero(table[1] == -1).tolist()
