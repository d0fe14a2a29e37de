import json
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support import ROOT, run


def test_the_wheel_runs_outside_the_checkout_and_compiles_once_on_one_rank(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall("site")
    env = {"PYTHONPATH": "site", "ISLAND_IAEDA_CACHE": "cache", "NUMBA_DEBUG_CACHE": "1"}
    first = run("solve", "uniform:100", ranks=3, env=env)
    assert first.returncode == 0, first.stderr
    assert first.stderr.count("compiling") == 1
    kernels = {path: path.stat().st_mtime for path in Path("cache").rglob("*.nbc")}
    assert len(kernels) == len(list(Path("cache").rglob("*.nbi"))) > 3  # one signature each

    second = run("solve", "clustered:300", "--checkpoint", "run.h5", "--json", env=env)
    assert "compiling" not in second.stderr and "data saved" not in second.stdout
    assert json.loads(second.stdout.splitlines()[-1])["cities"] == 300

    key = ["-c", "from island_iaeda.jit.cache import *; print(cache_folder())"]
    before = run(program=key, env=env).stdout
    with open("site/island_iaeda/immune/tour.py", "a") as callee:
        callee.write("# changed\n")
    assert run(program=key, env=env).stdout not in ("", before)
