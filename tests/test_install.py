import json
import os
from pathlib import Path

from tests.support import BIN, need, run

FIRST_NEIGHBOUR = [
    "-c",
    "import island_iaeda; from island_iaeda.problem.graph import lay_out;"
    "from island_iaeda.problem.canonical import Canonical;"
    "print(lay_out(Canonical(island_iaeda.load('uniform:40'))).neighbours[0, 0])",
]


def cached_kernels(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.kernel")}


def test_16_cold_ranks_of_a_read_only_install_compile_once_and_mend_a_damaged_cache(
    wheel, tmp_path
):
    need("unshare", root=True)
    for folder in "home", "temporary":
        os.mkdir(folder)
    home = {"HOME": f"{tmp_path}/home", "XDG_CACHE_HOME": "", "ISLAND_IAEDA_CACHE": ""}
    env = wheel | home | {"TMPDIR": f"{tmp_path}/temporary"}
    freeze = 'for f in site home; do mount --bind -o ro $f $f; done; exec "$@"'
    read_only = ["unshare", "-m", "sh", "-ec", freeze, "-"]
    sixteen = [*read_only, BIN / "mpirun", "-n", 16]
    solve = ["solve", "--algorithm", "ia-pbil", "--generations", 3]  # it has fewer kernels
    first = run(*solve, "uniform:100", launcher=sixteen, env=env)
    assert first.returncode == 0, first.stderr
    assert first.stderr.count("compiling") == 1
    kernels = cached_kernels("temporary")
    assert len(kernels) == len({path.name.partition("-")[0] for path in kernels}) > 3

    words = [*solve, "clustered:300", "--checkpoint", "run.h5", "--resume", "--json"]
    second = run(*words, launcher=read_only, env=env)
    assert "compiling" not in second.stderr and cached_kernels("temporary") == kernels
    assert json.loads(second.stdout.splitlines()[-1])["cities"] == 300

    os.truncate(next(path for path in kernels if "sort_candidates" in path.name), 100)
    third = run(*words, launcher=read_only, env=env)
    assert third.returncode == 0, third.stderr
    assert len(cached_kernels("temporary").items() - kernels.items()) == 1


def test_an_edit_recompiles_the_kernels_that_depend_on_it_and_no_others(wheel):
    before = run(program=FIRST_NEIGHBOUR, env=wheel).stdout.splitlines()[-1]
    compiled = cached_kernels("cache")
    with open("site/island_iaeda/problem/metrics.py", "a") as callee:
        callee.write("\n@inline\ndef distance(distances, a, b):\n    return -abs(a - b)\n")
    after = run(program=FIRST_NEIGHBOUR, env=wheel).stdout.splitlines()[-1]
    assert int(after) > int(before)
    again = {path.name.partition("-")[0] for path in cached_kernels("cache").keys() - compiled}
    assert again and all("candidates" in name for name in again)
    assert any("kd_tree" in path.name for path in compiled)
