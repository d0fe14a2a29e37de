"""`resume`, `status` and `doctor`."""

import json
import os
import re
import socket
from pathlib import Path

import pytest

from island_iaeda import load, solve
from tests.support import (
    euclidean_length,
    finish,
    kill,
    read_tour,
    run,
    solve_json,
    start,
    wait_until,
)


def status(*words):
    done = run("status", "run.h5", "--json", *words)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_resume_needs_only_the_checkpoint_and_extends_a_finished_run():
    first = solve("uniform:3000", generations=3, checkpoint="run.h5", learning_rate=0.5)
    same = json.loads(run("resume", "run.h5", "--json").stdout)
    assert (same["length"], same["generations"]) == (first.length, first.generations)
    longer = json.loads(run("resume", "run.h5", "--json", "--generations", 40, ranks=2).stdout)
    assert longer["generations"] == 40 and longer["length"] < first.length
    limit = longer["seconds"] + 3
    longest = json.loads(run("resume", "run.h5", "--json", "--time-limit", limit).stdout)
    assert longest["seconds"] >= limit and longest["length"] <= longer["length"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_new_limit_is_saved_at_once_so_that_a_kill_does_not_lose_it(ranks):
    solve("uniform:3000", generations=3, checkpoint="run.h5")
    process = start("resume", "run.h5", "--time-limit", "1h", ranks=ranks)
    try:
        wait_until(lambda: status()["limits"]["time_limit"] == 3600)
    finally:
        kill(process)
    wait_until(lambda: status()["state"] != "running")  # the ranks may outlive their launcher
    assert status()["state"] == "killed"


def test_resume_refuses_more_ranks_than_the_population_can_serve():
    solve("uniform:100", generations=2, population=5, checkpoint="run.h5")
    done = run("resume", "run.h5", ranks=3)
    assert done.returncode == 2 and "population of 5 cannot serve 3 islands" in done.stderr


@pytest.mark.parametrize("command", ["resume", "status"])
def test_a_missing_checkpoint_is_named_and_nothing_is_left_behind(command):
    done = run(command, "run.h5")
    assert (done.returncode, done.stderr) == (2, "error: run.h5: there is no such checkpoint\n")
    assert os.listdir() == []


def test_status_agrees_with_the_result_and_writes_the_best_tour():
    words = ["uniform:400", "--generations", 6, "--population", 7, "--checkpoint", "run.h5"]
    result, found = solve_json(*words, ranks=2), status("-o", "best.tour")
    assert {
        key: found[key] for key in result if key not in ("time_spent", "tour", "route", "routes")
    }.items() <= result.items()
    assert found["state"] == "finished"
    assert [island["antibodies"] for island in found["island_states"]] == [4, 3]
    assert min(island["length"] for island in found["island_states"]) == result["length"]
    tour = [city - 1 for city in read_tour("best.tour")]
    assert euclidean_length(load("uniform:400").numbers, tour) == result["length"]
    assert run("status", "run.h5", ranks=2).stdout.count("generation 6 of 6") == 1
    assert "would overwrite the checkpoint" in run("status", "run.h5", "-o", "run.h5").stderr


def test_status_reads_a_job_that_is_saving_all_the_time_and_tells_when_it_was_killed():
    words = ["uniform:5000", "--time-limit", "1h", "--checkpoint", "run.h5"]
    process = start("solve", *words, "--checkpoint-every", 0.001)
    wait_until(Path("run.h5").exists)
    seen = [status() for _ in range(3)]
    wait_until(lambda: status()["seconds"] > seen[0]["seconds"])
    kill(process)
    assert [found["state"] for found in seen] == ["running"] * 3
    assert status()["state"] == "killed"


@pytest.mark.parametrize("ranks", [1, 3])
def test_doctor_reports_the_library_the_ranks_and_the_host(ranks):
    done = run("doctor", ranks=ranks)
    assert done.returncode == 0, done.stderr
    for fact in "MPICH", f"ranks: {ranks}", socket.gethostname(), "GB", "allreduce: correct":
        assert done.stdout.count(fact) >= 1


def test_doctor_says_when_there_is_no_mpi_library():
    done = run("doctor", env={"MPI4PY_LIBMPI": "/no/such/libmpi.so"})
    assert done.returncode == 0 and "MPI library: none" in done.stdout
    assert "allreduce" not in done.stdout


def test_status_takes_many_runs_and_one_bad_file_hides_none():
    lengths = [solve("uniform:50", checkpoint=f"{name}.h5").length for name in "ab"]
    os.utime("a.h5", (0, os.path.getmtime("a.h5") - 7200))
    done = run("status", "a.h5", "b.h5", "c.h5")
    _, a, b, c = done.stdout.splitlines()
    assert f"finished    uniform:50  {lengths[0]}" in a and " 2:0" in a and " 2:0" not in b
    assert c.split() == ["c.h5", "unreadable"] and done.returncode == 2
    runs = json.loads(run("status", "a.h5", "b.h5", "--json").stdout)
    assert [each["length"] for each in runs] == lengths and runs[0]["saved_seconds_ago"] >= 7200


def test_a_run_that_left_in_good_order_is_never_called_killed():
    solve("uniform:500", generations=5, checkpoint="run.h5", checkpoint_every=1e-9)
    os.replace("run.h5.previous", "run.h5")  # as if the last save had failed
    assert (status()["state"], status()["stop_reason"]) == ("paused", None)


def test_the_log_tells_the_phase_the_population_the_time_left_the_saves_and_the_result():
    words = ["uniform:5000", "--time-limit", "1h", "--checkpoint", "run.h5", "--json"]
    process, wanted = start("solve", *words, "--checkpoint-every", 0.5), ["cooling", "saved run.h5"]
    for line in process.stderr:
        if "cooling" in line:
            assert re.search(
                r"mean \d+  diversity \d+\.\d%  epoch \d+: cooling \d+%  0:5\S+ left", line
            )
        if not (wanted := [word for word in wanted if word not in line]):
            break
    process.terminate()
    assert "stop reason: signal" in finish(process).stderr.splitlines()[-1] and not wanted
