import csv
import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import solve
from island_iaeda.experiments import statistics
from island_iaeda.experiments.records import Record, read_records
from island_iaeda.paper import protocol
from tests.support import ROOT, finish, rank_processes, run, start, wait_until, write_points

DESIGN = ["uniform:30", "clustered:40", "--algorithms", "ia,ia-pbil,ia-eda", "--generations", 9]


def table(name):
    with open(f"out/{name}.csv") as file:
        return list(csv.DictReader(file))


def experiment(*words, code=0, **how):
    done = run("experiment", *words, "--results", "out", **how)
    assert done.returncode == code, done.stderr
    return done


@pytest.fixture
def no_matplotlib():
    """An environment without it. Figures take far longer than these runs."""
    Path("hidden").mkdir()
    Path("hidden/matplotlib.py").write_text("raise ImportError")
    return {"PYTHONPATH": "hidden"}


def runs_of(**lengths):
    return {
        name: [Record("x", name, s, "", {}, 9, 100, n, 5, 2.0, [], []) for s, n in enumerate(row)]
        for name, row in lengths.items()
    }


def test_the_statistics_by_hand():
    runs = runs_of(a=[110, 104, 107, 101, 105], b=[100, 105, 103, 101, 102], c=[120] * 5)
    a = next(statistics.summary(runs))
    assert [a["pdm"], a["pdb"], a["mean"], a["sd"]] == pytest.approx([5.4, 1, 105.4, 11.3**0.5])
    # b leads by 10, -1, 4, 0 and 3, whose sizes rank 5, 2, 4, 1 and 3.
    b_a, c_a, _ = statistics.wilcoxon(runs)
    assert (b_a["algorithm"], b_a["r_plus"], b_a["r_minus"]) == ("b", 12.5, 2.5)
    assert (c_a["r_plus"], c_a["r_minus"], c_a["p"]) == (0, 15, pytest.approx(2 / 2**5))
    assert [row["mean_rank"] for row in statistics.friedman(runs)] == [1.7, 1.3, 3]


def test_runs_that_all_tie_have_no_difference_and_no_warning(recwarn):
    runs = runs_of(a=[100] * 4, b=[100] * 4, c=[100] * 4)
    assert [row["p"] for row in statistics.wilcoxon(runs)] == [1] * 3
    assert [row["mean_rank"] for row in statistics.friedman(runs)] == [2] * 3
    assert not recwarn


def test_three_ranks_do_each_run_once_as_solve_would_and_a_rerun_does_only_the_new(no_matplotlib):
    done = experiment(*DESIGN, "--runs", 2, ranks=3, env=no_matplotlib)
    assert done.stderr.count(" of 12: ") == 12 and "| uniform:30 | ia-pbil | 2 | 9 |" in done.stdout
    assert experiment(*DESIGN, "--runs", 3).stderr.count(" of 18: ") == 6
    for row in table("summary"):
        options = {"algorithm": row["algorithm"], "generations": 9}
        lengths = [solve(row["instance"], seed=seed, **options).length for seed in (1, 2, 3)]
        assert float(row["mean"]) == pytest.approx(np.mean(lengths))
    assert [len(table(name)) for name in ("summary", "wilcoxon", "friedman")] == [6, 6, 6]
    assert Path("out/uniform_30.png").read_bytes().startswith(b"\x89PNG")
    assert "## Friedman" in Path("out/report.md").read_text()
    assert "Name another folder" in experiment(*DESIGN[:-1], 10, code=2).stderr


@pytest.mark.parametrize("victim", [0, 1])
def test_a_signal_stops_all_ranks_and_their_runs_go_on_from_where_they_were(victim, no_matplotlib):
    words = ["uniform:150", "--algorithms", "ia-pbil", "--runs", 2, "--generations", 3000]
    process = start("experiment", *words, "--results", "out", ranks=2, env=no_matplotlib)
    wait_until(lambda: len(list(Path("out").glob("runs/*.lock"))) == 2)
    rank_processes(process)[victim].send_signal(signal.SIGUSR1)
    assert finish(process).returncode == 75
    assert len(list(Path("out/runs").glob("*.h5"))) == 2
    assert "0 runs have ended" in Path("out/report.md").read_text()
    experiment(*words, ranks=2, env=no_matplotlib)
    first, _ = read_records(Path("out"))
    assert (
        first.length == solve("uniform:150", algorithm="ia-pbil", seed=1, generations=3000).length
    )
    assert (
        sorted(path.suffix for path in Path("out/runs").iterdir()) == [".csv"] * 2 + [".json"] * 2
    )


def test_a_run_that_fails_on_any_rank_ends_the_experiment_with_its_cause():
    path = write_points("p.tsp", [(k, k * k) for k in range(6)], fixed=[(0, 3)])
    done = experiment(path, "--algorithms", "ia", ranks=3, code=2)
    assert done.stderr.count("no fixed edge") == 1


def test_the_preset_covers_the_papers_instances(published, no_matplotlib):
    for name in protocol.INSTANCES.split():
        Path(f"{name}.tsp").symlink_to(published(name))
    words = ["--preset", "paper", "--instances", ".", "--runs", 1, "--generations", 0]
    done = experiment(*words, "--algorithms", "ia-ripbil", ranks=2, env=no_matplotlib)
    assert len(table("summary")) == 19 and done.stderr.count("no figures") == 1
    record = json.loads(Path("out/runs/mona-lisa100K.ia-ripbil.1.json").read_text())
    assert (record["cities"], record["best_known"]) == (100_000, 5_757_191)


def test_ranks_on_one_host_divide_its_memory(no_matplotlib):
    words = ["uniform:20000", "--algorithms", "ia-eda", "--population", 1000, "--generations", 0]
    words += ["--runs", 2]
    room_for_one = no_matplotlib | {"SLURM_MEM_PER_NODE": "120"}  # a population takes 80 MB
    assert "GB is available" in experiment(*words, ranks=2, env=room_for_one, code=2).stderr
    experiment(*words, env=room_for_one)


def test_settings_are_compared_and_the_report_has_its_command_and_pictures():
    words = ["uniform:300", "--runs", 2, "--generations", 5, "--compare", "sampling=0,population=9"]
    experiment(*words)
    usual, changed = table("summary")
    assert (usual["algorithm"], changed["algorithm"]) == (
        "ia-eda",
        "ia-eda sampling=0 population=9",
    )
    lengths = [
        solve("uniform:300", seed=s, generations=5, sampling=0, population=9).length for s in (1, 2)
    ]
    assert float(changed["mean"]) == np.mean(lengths)
    report = Path("out/report.md").read_text()
    assert (
        "island-iaeda experiment uniform:300 --runs 2" in report and "](uniform_300.png)" in report
    )
    assert "Did you mean sampling" in experiment(*words[:-1], "samplng=0", code=2).stderr

    next(Path("out/runs").glob("*sampling*.json")).unlink()
    assert "population=9 | 1 |" in experiment("uniform:300", "--report").stdout


def test_a_comparison_that_cannot_differ_is_warned_of_twice():
    words = ["uniform:60", "--runs", 1, "--generations", 2, "--compare", "migration-interval=0"]
    assert "--islands" in experiment(*words).stderr
    assert "cannot differ on 1 island" in Path("out/report.md").read_text()


def test_islands_are_compared_with_their_traces_and_figures():
    words = ["--runs", 2, "--generations", 4, "--population", 12, "--islands", 3]
    compared = ["--compare", "topology=ring,migration=copy", "--compare", "islands=4"]
    assert "cannot differ" not in experiment("uniform:300", *words, *compared).stderr
    alone = solve("uniform:300", seed=2, generations=4, population=12, islands=4)
    trace = np.genfromtxt(
        next(Path("out/runs").glob("*islands_4.2.csv")), delimiter=",", names=True
    )
    assert trace.dtype.names == ("island", "generation", "seconds", "best", "mean", "diversity")
    assert len(trace) == 4 * 5 and trace["best"].min() == alone.length
    seeded = trace[trace["generation"] > 0]
    assert (seeded["mean"] >= seeded["best"]).all() and (seeded["diversity"] > 0).all()
    assert {row["algorithm"] for row in table("time-to-target")} == {
        row["algorithm"] for row in table("summary")
    }
    for suffix in "png", "svg", "pdf":
        assert Path(f"out/uniform_300-traces.{suffix}").exists()


def test_a_released_folder_opens_whole_and_takes_further_runs(no_matplotlib):
    before = read_records(shutil.copytree(ROOT / "tests/data/experiment-56a4418", Path("out")))
    words = ["uniform:12", "--algorithms", "ia,ia-eda", "--generations", 3, "--runs", 3]
    assert experiment(*words, env=no_matplotlib).stderr.count(" of 6: ") == 2
    assert len(before) == 4 and all(each in read_records(Path("out")) for each in before)
    assert not list(Path("out").glob("*.old*"))


def test_a_users_own_files_in_the_folder_are_kept():
    Path("out").mkdir()
    Path("out/report.md").write_text("my thesis")
    assert "would do 7 runs" in experiment("uniform:9", "--runs", 1, "--dry-run").stdout
    experiment("uniform:9", "--runs", 1, "--algorithms", "ia-eda")
    assert Path("out/report.old.md").read_text() == "my thesis"
