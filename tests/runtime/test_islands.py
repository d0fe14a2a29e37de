"""Islands apart from ranks: a run depends on the first, and not on the second."""

import numpy as np
import pytest

from island_iaeda import check, read_checkpoint, solve
from tests.support import (
    ROOT,
    counted_by_hand,
    read_tour,
    run,
    saved_antibodies,
    saved_arrays,
    solve_json,
)

RUN = ["uniform:700", "--islands", 5, "--population", 21, "--seed", 1]


@pytest.mark.parametrize(
    "flags",
    [
        "--generations 60",
        "--generations 9 --topology torus --migration copy --model-interval 2",
        "--generations 9 --topology full --algorithm ia-pbil",
    ],
)
def test_every_number_of_ranks_gives_the_same_checkpoint(flags):
    saved = []
    for ranks in 1, 2, 3:
        result = solve_json(*RUN, *flags.split(), "--checkpoint", f"{ranks}.h5", ranks=ranks)
        assert result["islands"] == 5
        saved.append(saved_arrays(f"{ranks}.h5") | {"shared/turn_seconds": "of the machine"})
    assert saved[0] == saved[1] == saved[2]


TOURS_OF_TIED_COSTS = """
import numpy as np
from island_iaeda import solve
from tests.immune.population.test_long_edges import job_families

grid = np.random.default_rng(0).permutation(np.argwhere(np.ones((60, 60))))[:3000]
for given in grid, job_families(200, 0)[0]:
    print(list(solve(given, seed=1, population=4, generations=3).tour))
for seed in range(20):
    print(list(solve(np.random.default_rng(seed).random((18, 2)), seed=1).tour))
"""


def test_a_run_does_not_depend_on_the_vector_instructions_that_numpy_finds():
    found = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    env = {"PYTHONPATH": str(ROOT)}
    with_them, without = (
        run(program=["-c", TOURS_OF_TIED_COSTS], env=env | {"NPY_DISABLE_CPU_FEATURES": disabled})
        for disabled in ("", " ".join(found))
    )
    assert with_them.returncode == 0, with_them.stderr
    assert with_them.stdout == without.stdout


def test_a_checkpoint_goes_on_unchanged_on_any_ranks():
    solve_json(*RUN, "--generations", 70, "-o", "unbroken")
    solve_json(*RUN, "--generations", 10, "--checkpoint", "run.h5", ranks=2)
    for generations, ranks in (44, 3), (70, 1):
        done = run("resume", "run.h5", "--generations", generations, "-o", "t", ranks=ranks)
        assert done.returncode == 0, done.stderr
    assert read_tour("t") == read_tour("unbroken")


def test_islands_on_one_rank_share_regions(small_regions):
    options = {"islands": 3, "population": 9, "seed": 1}
    for generations in 60, 75, 130:
        broken = solve(
            "uniform:900", generations=generations, checkpoint="run.h5", resume=True, **options
        )
    assert saved_arrays("run.h5")["shared/regions"] > [1]
    assert (broken.tour == solve("uniform:900", generations=130, **options).tour).all()


def test_the_allreduced_changes_add_up_to_the_counts_of_all_antibodies():
    solve_json(*RUN, "--generations", 12, "--checkpoint", "run.h5", ranks=2)
    saved = saved_arrays("run.h5")
    by_hand = counted_by_hand(saved["layout/neighbours"], saved_antibodies("run.h5"))
    assert saved["shared/counts"] == by_hand.tolist()


def test_islands_that_are_apart_keep_their_own_elites_after_an_epoch():
    options = {"islands": 4, "population": 8, "generations": 45, "seed": 1}
    together = solve("uniform:2000", **options)
    apart = solve("uniform:2000", topology="none", model_interval=0, **options)
    assert len({trace[-1, 2] for trace in together.traces}) == 1
    assert len({trace[-1, 2] for trace in apart.traces}) == 4
    assert apart.length == min(trace[-1, 2] for trace in apart.traces)


def test_copied_migrants_spread_the_elite_and_moved_ones_do_not():
    options = {"islands": 4, "population": 16, "generations": 1, "seed": 1, "topology": "full"}
    holders = {}
    for migration in "move", "copy":
        solve("uniform:500", migration=migration, checkpoint=f"{migration}.h5", **options)
        lengths = [check("uniform:500", t) for t in read_checkpoint(f"{migration}.h5").population]
        holders[migration] = lengths.count(min(lengths))
    assert holders == {"move": 1, "copy": 4}


def test_more_ranks_than_islands_are_refused():
    done = run("solve", "uniform:300", "--islands", 1, ranks=2)
    assert done.returncode == 2 and "too few for 2 ranks" in done.stderr
