import importlib.util
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import ttest_rel

from hpc.benchmarks.__main__ import SUITES
from hpc.benchmarks.gate import change
from hpc.benchmarks.runner import Run, Runner
from tests.support import BIN, ROOT, need, run, write_points


def test_every_suite_makes_its_table(published, routing):
    need("time")
    for peer in "elkai", "fast_tsp", "hygese", "pyvrp":
        if not importlib.util.find_spec(peer):  # Their libraries stay out of this process.
            pytest.skip("the benchmark extra is not installed")
    env = {"PYTHONPATH": str(ROOT), "PATH": f"{BIN}:{os.environ['PATH']}"}
    done = run(
        published("eil51").parent, *SUITES, "--smoke", program=["-m", "hpc.benchmarks"], env=env
    )
    assert done.returncode == 0, done.stderr
    for suite, tables in SUITES.items():
        assert Path(f"benchmark-results/smoke/{suite}.md").read_text().count("\n| ---") == len(
            tables
        )
    assert Path("benchmark-results/smoke/gap-against-time.png").exists()


def test_a_simulated_run_that_misreports_its_length_is_refused_and_not_kept():
    need("time")
    write_points("box.tsp", [(0, 0), (3, 0), (3, 4), (0, 4)])
    Path("misreport.py").write_text(
        "import json, pathlib, sys\n"
        "pathlib.Path(sys.argv[-1]).write_text('TOUR_SECTION 1 2 3 4 -1')\n"
        "print(json.dumps({'length': 13}))\n"
    )
    runner = Runner(Path(), Path("results"))
    with pytest.raises(RuntimeError, match="reported 13, but its tour measures 14"):
        runner.simulated(Run("box", 1), module="misreport")
    assert not list(runner.folder.glob("*.json"))


def test_a_benchmark_that_is_started_again_measures_only_what_it_lacks():
    assert Runner(Path(), Path("results")).once(Run("box", 1), lambda: [1.5, None]) == [1.5, None]
    again = Runner(Path(), Path("results"))
    assert again.once(Run("box", 1), lambda: "again") == [1.5, None]
    assert again.once(Run("box", 2), lambda: "new") == "new"
    assert again.once(Run("box", 1, flags="--exact"), lambda: "other") == "other"


@pytest.mark.parametrize("shift", [-0.02, 0, 0.001, 0.02])
def test_the_gate_calls_a_change_beyond_noise_just_when_a_paired_t_test_does(shift):
    random = np.random.default_rng(1)
    for _ in range(50):
        pairs = 1000 * np.exp(random.normal([0, shift], 0.01, (6, 2)))
        chance = ttest_rel(*np.log(pairs).T).pvalue
        assert change(pairs, 0.05).is_beyond_noise == (chance < 0.05)
    assert not change(np.full((6, 2), 7.0), 0.05).is_beyond_noise


def test_the_gate_compares_the_working_tree_with_a_commit():
    need("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is no clone")
    words = "HEAD", "--kind", "the paper's"
    done = run(*words, program=["-m", "hpc.benchmarks.gate"], env={"PYTHONPATH": str(ROOT)})
    assert "| the paper's | 6 of 6 | +0% (noise) |" in done.stdout, done.stderr
