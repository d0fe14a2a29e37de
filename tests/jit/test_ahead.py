from tests.support import run

SCRIPT = """
import gc, numba, island_iaeda
from island_iaeda.runtime import warm_up

def signatures():
    kernels = (k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher))
    return {k: len(k.signatures) for k in kernels if k.signatures and "island" in k.__module__}

warm_up._set_up_samples("ia-eda")
warm_up.load_search_kernels("ia-eda")
before = signatures()
assert len(before) > 3 and set(before.values()) == {1}, before
for generations in 30, 90:
    options = {"checkpoint": "run.h5", "resume": True, "population": 8}
    island_iaeda.solve("clustered:2600", generations=generations, **options)
island_iaeda.solve("clustered:300")
assert signatures() == before, signatures().items() - before.items()
"""


def test_warming_up_reaches_every_kernel_of_a_run_and_each_has_one_signature():
    done = run(program=["-c", SCRIPT])
    assert done.returncode == 0, done.stderr
