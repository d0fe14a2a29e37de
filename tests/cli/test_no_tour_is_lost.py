import json
import signal
from pathlib import Path

import pytest

from island_iaeda import check, solve
from island_iaeda.farm import local_ranks
from tests.support import finish, run, solve_json, start, wait_until


def test_json_has_the_tour_unless_it_goes_to_a_file():
    result = solve_json("uniform:30")
    assert check("uniform:30", result["tour"]) == result["length"]
    assert "tour" not in solve_json("uniform:30", "-o", "t.tour")


def test_a_small_tour_is_shown_even_when_quiet():
    Path("it.csv").write_text("name,x,y\nb,1,0\na,0,0\nc,2,0\n")
    done = run("solve", "it.csv", "--open", "--start", "a", "--quiet")
    assert done.stderr == "tour: a -> b -> c\n" and done.stdout.count("\n") == 1


def test_a_large_tour_is_kept_in_a_new_file():
    Path("uniform_300.tour").write_text("mine")
    done = run("solve", "uniform:300", "--generations", 1, ranks=2)
    assert "the tour is in uniform_300-2.tour" in done.stderr
    assert f"length {check('uniform:300', 'uniform_300-2.tour')} " in done.stdout
    assert Path("uniform_300.tour").read_text() == "mine"


def test_a_dash_is_stdout_which_then_holds_the_tour_alone():
    done = run("solve", "uniform:30", "-o", "-", "--checkpoint", "run.h5")
    Path("t").write_text(done.stdout)
    assert done.stdout.endswith("EOF\n") and f"length {check('uniform:30', 't')} " in done.stderr
    assert run("status", "run.h5", "-o", "-").stdout == done.stdout and not Path("-").exists()


def test_resume_tells_of_a_limit_that_ends_the_run():
    solve("uniform:300", generations=9, checkpoint="run.h5", output="best.tour")
    said = run("resume", "run.h5", "--generations", 4, "--json").stderr
    assert "--generations 4 replaces its limit of 9" in said and "so it ends now" in said
    assert "warning" not in run("resume", "run.h5", "--generations", 12, "-o", "best.tour").stderr


def test_the_stop_command_ends_a_run_saved_and_is_then_forgotten():
    assert "no job is running" in run("stop", "run.h5").stderr
    words = ["uniform:5000", "--checkpoint", "run.h5", "--json"]
    process = start("solve", *words, "--time-limit", "1h", ranks=2)
    wait_until(lambda: run("status", "run.h5").stdout.startswith("starting"))
    assert run("stop", "run.h5").returncode == 0
    done = finish(process)
    stopped = json.loads(done.stdout)
    assert (done.returncode, stopped["stop_reason"]) == (75, "stop_command")
    Path("run.h5.stop").touch()
    more = ["--resume", "--generations", stopped["generations"] + 2]
    assert solve_json(*words[:-1], *more)["stop_reason"] == "generations"


def test_ctrl_c_during_set_up_does_not_wait_for_it():
    process = start("solve", "uniform:1000000", "--checkpoint", "run.h5")
    wait_until(Path("run.h5.lock").exists)
    process.send_signal(signal.SIGINT)
    done = finish(process)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_the_files_of_local_ranks_do_not_grow(monkeypatch):
    monkeypatch.setattr(local_ranks.tempfile, "tempdir", ".")
    sizes = []

    def look(_):
        sizes.append(sum(path.stat().st_size for path in Path().glob("*/news")))
        return len(sizes) > 20

    assert solve("uniform:3000", ranks=2, time_limit="1h", progress=look).stop_reason == "callback"
    assert sizes[20] == sizes[0] == 0


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_result_has_its_history(ranks):
    result = solve("uniform:300", generations=20, ranks=ranks)
    generations, seconds, lengths = result.history.T.tolist()
    assert generations == list(range(21)) and seconds == sorted(seconds)
    assert lengths == sorted(lengths, reverse=True) and lengths[-1] == result.length
