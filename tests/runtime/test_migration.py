import math

import pytest

from island_iaeda.runtime.loop import strides


@pytest.mark.parametrize("islands", [2, 3, 7, 16, 100, 1024])
def test_a_find_can_reach_every_island_in_a_logarithmic_number_of_exchanges(islands):
    reached = {0}
    assert len(strides(islands)) == math.ceil(math.log2(islands))
    for stride in strides(islands):
        assert 0 < stride < islands
        reached |= {(island + stride) % islands for island in reached}
    assert len(reached) == islands
