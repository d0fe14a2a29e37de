import os
import time
from pathlib import Path

from tests.support import run

FOLDER = "from island_iaeda.jit import cache; print(cache.cache_folder())"
COMPILE = "from island_iaeda.jit import ahead; ahead.load_kernels(['model.pbil'])"


def folder(then="", **env):
    done = run(program=["-c", f"{FOLDER}\n{then}"], env={"ISLAND_IAEDA_CACHE": "cache", **env})
    assert done.returncode == 0, done.stderr
    return Path(done.stdout.strip())


def test_each_target_that_numba_is_given_has_a_folder_of_its_own():
    targets = [{}, {"NUMBA_CPU_NAME": "generic"}, {"NUMBA_CPU_FEATURES": "+sse2"}]
    targets += [{"NUMBA_DISABLE_JIT": "1"}, {"NUMBA_BOUNDSCHECK": "1"}]
    assert len({folder(**target) for target in [*targets, {}]}) == len(targets)


def test_compiling_prunes_the_folders_that_are_long_unused_and_no_others():
    used, unused = folder(NUMBA_CPU_NAME="generic"), folder(NUMBA_CPU_FEATURES="+sse2")
    (foreign := used.with_name("notes")).mkdir()
    for each in used, unused, foreign:
        os.utime(each, (time.time() - 40 * 86400,) * 2)
    folder(NUMBA_CPU_NAME="generic")
    own = folder(then=COMPILE)
    assert set(own.parent.iterdir()) == {own, used, foreign} and not unused.exists()
