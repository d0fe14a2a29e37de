import math
import time

import numba

from island_iaeda.jit.clock import is_before


def test_a_kernel_reads_the_clock_that_python_does():
    compiled = numba.njit(lambda deadline: is_before(deadline))
    assert compiled(math.inf)
    assert compiled(time.process_time() + 1) and not compiled(time.process_time() - 0.001)
