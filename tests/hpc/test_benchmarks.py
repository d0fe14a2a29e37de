import os
from pathlib import Path

import pytest

from hpc.benchmarks.__main__ import SUITES
from hpc.benchmarks.runner import Run, Runner
from tests.support import BIN, ROOT, need, run, write_points


def test_every_suite_makes_its_table(published):
    need("time")
    for peer in "elkai", "fast_tsp":
        pytest.importorskip(peer, reason="the benchmark extra is not installed")
    env = {"PYTHONPATH": str(ROOT), "PATH": f"{BIN}:{os.environ['PATH']}"}
    done = run(published("eil51").parent, "--smoke", program=["-m", "hpc.benchmarks"], env=env)
    assert done.returncode == 0, done.stderr
    sections = Path("benchmark-results/smoke/results.md").read_text().split("## ")[1:]
    assert [section.split()[0] for section in sections] == list(SUITES)
    assert all(section.count("\n|") >= 3 for section in sections)
    assert Path("benchmark-results/smoke/gap-against-time.png").exists()


def test_a_simulated_run_that_misreports_its_length_is_refused_and_not_kept():
    write_points("box.tsp", [(0, 0), (3, 0), (3, 4), (0, 4)])
    Path("misreport.py").write_text(
        "import json, pathlib, sys\n"
        "pathlib.Path(sys.argv[-1]).write_text('TOUR_SECTION 1 2 3 4 -1')\n"
        "print(json.dumps({'length': 13}))\n"
    )
    runner = Runner(Path(), Path("results"))
    with pytest.raises(RuntimeError, match="reported 13, but its tour measures 14"):
        runner.simulated(Run("box", 1), module="misreport")
    assert not list(runner.folder.glob("simulated-*"))
