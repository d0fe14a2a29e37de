"""No command destroys a file that it could not make again."""

import os
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import InputError, check, plot, solve
from tests.support import run, solve_json, write_points

POINTS = np.random.default_rng(0).integers(0, 10_000, (300, 2))


def write_table(name="stops.csv"):
    rows = (f"s{k},{x / 1000},{y / 1000}" for k, (x, y) in enumerate(POINTS))
    Path(name).write_text("\n".join(["name,lat,lon", *rows, ""]))
    return name


@pytest.mark.parametrize("suffix", [".tour", ".csv", ".tsv", ".gpx", ".geojson"])
def test_a_longer_tour_is_replaced_and_a_shorter_one_is_kept(suffix):
    source, output = write_table(), Path("best" + suffix)
    for generations in 0, 0, 30:
        solve(source, generations=generations, seed=1, output=output)
    assert sorted(os.listdir()) == [output.name, source]
    shortest = output.read_bytes()
    with pytest.warns(UserWarning, match=rf"a shorter tour.*best\.old\{suffix}"):
        solve(source, generations=0, seed=1, output=output)
    assert Path("best.old" + suffix).read_bytes() == shortest != output.read_bytes()


def test_another_instances_tour_and_a_users_file_are_kept():
    Path("t.tour").write_text("my notes")
    run("solve", "uniform:9", "-o", "t.tour")
    said = run("solve", "clustered:9", "-o", "t.tour", "--quiet").stderr
    assert "t.old-2.tour" in said and Path("t.old.tour").read_text() == "my notes"
    assert check("uniform:9", "t.old-2.tour") == solve("uniform:9").length


@pytest.mark.parametrize("command", ["status", "resume"])
@pytest.mark.parametrize("name", ["stops.csv", "stops.tsp"])
def test_a_checkpoints_own_instance_is_never_written_over(command, name):
    source = Path(write_table() if name.endswith("csv") else write_points(name, POINTS))
    solve(source, generations=1, checkpoint="run.h5")
    before = source.read_bytes()
    done = run(command, "run.h5", "-o", name)
    assert done.returncode == 2 and "overwrite the instance" in done.stderr
    assert source.read_bytes() == before


def test_another_runs_checkpoint_is_refused_as_any_output():
    solve("uniform:9", checkpoint="other.h5")
    solve("uniform:9", checkpoint="run.h5")
    before = Path("other.h5").read_bytes()
    for words in ["solve", "uniform:9"], ["status", "run.h5"], ["resume", "run.h5"]:
        assert "overwrite a checkpoint" in run(*words, "-o", "other.h5").stderr
    with pytest.raises(InputError):
        plot("run.h5", output="other.h5")
    assert Path("other.h5").read_bytes() == before


def test_our_own_picture_is_replaced_and_another_is_kept():
    solve("uniform:9", checkpoint="run.h5")
    Path("it.png").write_bytes(b"a photograph")
    for _ in range(2):
        run("plot", "run.h5", "-o", "it.png")
    assert [path.read_bytes() for path in Path().glob("it.old*")] == [b"a photograph"]


def test_a_resume_with_no_output_renews_the_runs_tour_file():
    first = solve("uniform:300", generations=0, seed=1, checkpoint="run.h5", output="best.tour")
    assert "renewed the tour" in run("resume", "run.h5", "--generations", 30).stderr
    later = solve_json("uniform:300", "--checkpoint", "run.h5", "--resume")
    assert check("uniform:300", "best.tour") == later["length"] < first.length


def test_the_users_rows_can_be_written_beside_a_tour():
    result = solve(write_table(), generations=1, output="best.tour", with_rows=True)
    assert check("stops.csv", "best.csv") == check("stops.csv", "best.tour") == result.length
