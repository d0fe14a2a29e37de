"""`read_checkpoint`, and the picture of the model."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

from island_iaeda import InputError, read_checkpoint, solve
from tests.support import KINDS, ROOT, instance_of_kind, run


def shares_of_edges(saved):
    problem, held = saved.problem, Counter()
    for tour in saved.population:
        steps = problem.edges(tour).tolist()
        held.update(tuple(step if problem.traits.is_directed else sorted(step)) for step in steps)
    return {edge: times / len(saved.population) for edge, times in held.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_that_keeps_no_past_is_the_populations_share_of_each_edge(kind):
    problem = instance_of_kind(kind, 150)
    options = {"islands": 2, "population": 8, "learning_rate": 1, "seed": 1}
    result = solve(problem, generations=4, checkpoint="run.h5", **options)
    saved = read_checkpoint("run.h5")
    assert (saved.length, saved.tour.tolist()) == (result.length, result.tour.tolist())
    assert saved.island_of.tolist() == [0] * 4 + [1] * 4
    assert min(map(problem.tour_length, saved.population)) >= result.length
    assert saved.history.tolist() == result.history.tolist() and saved.traces.shape == (2, 5, 5)
    model = dict(zip(map(tuple, saved.edges.tolist()), saved.probabilities, strict=True))
    assert model == pytest.approx(shares_of_edges(saved), abs=1e-6)


@pytest.mark.parametrize("path", sorted((ROOT / "tests/data").glob("*.h5")), ids=lambda p: p.stem)
def test_every_released_format_is_read_in_whole_tours(path):
    saved = read_checkpoint(shutil.copy(path, "run.h5"))
    lengths = [saved.problem.tour_length(tour) for tour in saved.population]
    assert min(lengths) >= saved.length == saved.problem.tour_length(saved.tour)
    assert (len(saved.edges) == 0) == ("paper" in path.name)


def test_what_is_no_checkpoint_is_refused():
    Path("text.h5").write_text("no")
    with pytest.raises(InputError, match="is not a checkpoint"):
        read_checkpoint("text.h5")


def test_the_model_is_drawn_in_each_format():
    solve("uniform:200", generations=5, population=8, checkpoint="run.h5")
    for suffix, start in ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"):
        done = run("plot", "run.h5", "--model", "-o", f"model.{suffix}")
        assert done.returncode == 0, done.stderr
        assert Path(f"model.{suffix}").read_bytes().startswith(start)
    assert "probability" in Path("model.svg").read_text()
