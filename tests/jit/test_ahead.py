import pytest

from tests.support import run

SCRIPT = """
import gc, numba, numpy as np, island_iaeda
from island_iaeda.jit import ahead
from island_iaeda.runtime import warm_up

def signatures():
    kernels = (k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher))
    return {k: k.signatures for k in kernels if k.signatures and "island" in k.__module__}

matrix = np.random.default_rng(1).integers(1, 1000, (300, 300))
island_iaeda.solve(%s)
called = signatures()
announced = {kernel._dispatcher for kernel in ahead.kernels_in(warm_up._seen_ready)}
assert len(called) > 3 and called.keys() <= announced, called.keys() - announced
ahead.load_kernels(warm_up._seen_ready)
assert all(len(each) == 1 for each in signatures().values()), signatures()
"""


@pytest.mark.parametrize(
    "arguments",
    [
        "'uniform:40'",
        "'clustered:100', checkpoint='run.h5', bound=True",
        "'clustered:2600', generations=90, population=8, islands=2, checkpoint='run.h5'",
        "matrix, matrix=True, generations=3",
        "matrix + matrix.T, matrix=True, generations=3, bound=True",
        "'uniform:300', algorithm='ia-ripbil', generations=3, islands=2",
    ],
)
def test_a_run_compiles_ahead_every_kernel_that_it_calls_and_for_the_right_types(arguments):
    done = run(program=["-c", SCRIPT % arguments])
    assert done.returncode == 0, done.stderr
