import os

from tests.support import BIN, ROOT, run


def test_runs_that_are_killed_at_random_end_on_the_unbroken_tour():
    env = {"PYTHONPATH": str(ROOT), "PATH": f"{BIN}:{os.environ['PATH']}"}
    done = run("--kills", 4, "--generations", 40, program=["-m", "hpc.soak"], env=env)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("4 kills")
