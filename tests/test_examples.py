import os
import subprocess
from pathlib import Path

import pytest

from tests.support import BIN, ROOT, run, skip_if_quick

PRINTS = {
    "order_jobs.py": "white > black > red > yellow\n41 minutes",
    "pause_and_resume.py": "the same tour as an unbroken run: True",
    "route_from_a_table.py": "Lille > Paris > Dijon > Lyon > Marseille\n",
    "under_mpirun.py": "2 islands found a tour of length 1",
}


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_each_example_prints_its_right_answer(example):
    done = run(program=[example], ranks=2 if "mpirun" in example.name else 1)
    assert PRINTS[example.name] in done.stdout, done.stderr


JOBS = {
    "dispatch": ("route.gpx", "kept 7, dropped 1 gone (Library), and inserted 1 new (School)"),
    "plotter": ("strokes.svg", "travel with the pen up 10, from 133.98"),
    "research": ("study/wilcoxon.csv", "| near | 5 |"),
}


@pytest.mark.parametrize(
    "script", sorted(ROOT.glob("examples/*/run.sh")), ids=lambda p: p.parent.name
)
def test_each_job_is_done_by_its_script(script):
    skip_if_quick()
    env = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"}
    done = subprocess.run([script], env=env, capture_output=True, text=True)
    made, said = JOBS[script.parent.name]
    assert done.returncode == 0 and Path(made).exists(), done.stderr
    assert said in done.stdout + done.stderr
