"""Files that releases wrote. None of them may ever be made anew."""

import json
import re
import shutil

import h5py
import numpy as np
import pytest

from island_iaeda import check, solve
from island_iaeda.checkpoint import schema
from tests.support import ROOT, count_changes, run, saved_antibodies, saved_arrays, unpacked_by_hand

RELEASED = {  # the instance, the ranks and generations that wrote it, and its population
    "version-1": ("uniform:60", 2, 3, 6),
    "version-1-finished": ("clustered:80", 2, 121, 6),
    "version-1-paused": ("uniform:70", 1, 5, 100),
    "version-1-own-models": ("uniform:70", 1, 12, 6),
    "version-1-paper": ("uniform:30", 1, 4, 6),
    "version-2": ("uniform:150", 2, 3, 6),
    "version-2-region": ("uniform:450", 1, 100, 6),
    "version-3-backcross": ("uniform:800", 2, 38, 16),
}


def resume(generations, ranks):
    done = run("resume", "run.h5", "--json", "--generations", generations, "-o", "t", ranks=ranks)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_changes_and_cells_are_kept(before, after):
    """Format 3 has them in shorter forms. They are taken out of `before`."""
    if changes := before.pop("private/count_changes", None):
        assert count_changes(after).tolist() == changes
    if cells := before.pop("private/memory_cell", None):
        packed = after["private/packed_memory_cell"]
        assert unpacked_by_hand(after["layout/neighbours"], packed) == cells


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_checkpoint_opens_whole_and_goes_on(name):
    instance, ranks, generations, population = RELEASED[name]
    before = saved_arrays(shutil.copy(ROOT / f"tests/data/{name}.h5", "run.h5"))
    opened = resume(generations, ranks)
    assert (opened["generations"], opened["population"]) == (generations, population)
    assert opened["length"] == check(instance, before["best_tour"])

    after = saved_arrays("run.h5")
    if not name.startswith("version-3"):
        assert_changes_and_cells_are_kept(before, after)
    if name != "version-1-finished":  # a limit on generations makes that one begin a new epoch
        if "dealt/antibodies" in before.keys() - after.keys():
            assert saved_antibodies("run.h5") == before.pop("dealt/antibodies")
        assert {key: after[key] for key in before} == before
    with h5py.File("run.h5") as file:
        assert file.attrs["format_version"] == schema.FORMAT_VERSION

    later = resume(generations + 70, ranks=3)
    assert later["length"] == check(instance, "t") <= opened["length"]


def test_a_finished_format_1_run_keeps_its_population_and_its_result():
    before = saved_arrays(shutil.copy(ROOT / "tests/data/version-1-finished.h5", "run.h5"))
    assert "stop reason: converged" in run("resume", "run.h5", ranks=2).stdout
    assert_changes_and_cells_are_kept(before, saved_arrays("run.h5"))
    assert saved_antibodies("run.h5") == before.pop("dealt/antibodies")
    assert before.items() <= saved_arrays("run.h5").items()


def test_the_manual_names_all_of_the_schema():
    page = (ROOT / "docs/checkpoints.md").read_text()
    written = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", page))))
    assert set(" ".join(schema.DATASETS.values()).split()) - written == set()


def test_a_format_3_run_on_mixed_scales_drops_what_its_coarse_costs_proved():
    before = saved_arrays(shutil.copy(ROOT / "tests/data/version-3-mixed-scales.h5", "run.h5"))
    matrix = np.array(before["instance/numbers"])
    assert resume(2, ranks=1)["length"] <= check(matrix, before["best_tour"])
    later = resume(60, ranks=1)
    assert later["lower_bound"] <= later["length"] == solve(matrix).length
