"""Damage, a full disk, and two jobs on one path."""

import errno
import fcntl
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

from island_iaeda import InputError, solve
from island_iaeda.checkpoint.hdf5 import Damaged, Reader
from tests.support import finish, kill, need, run, solve_json, start, wait_for_search, wait_until

RUN = {"seed": 3, "population": 10, "checkpoint": "run.h5", "resume": True}


def save_at(*generations, instance="uniform:200"):
    for generation in generations:
        result = solve(instance, generations=generation, **RUN)
    return result


def overwrite(offset, data):
    with open("run.h5", "r+b") as file:
        file.seek(offset)
        file.write(data)


def zero_a_chunk():
    with h5py.File("run.h5") as file:
        chunk = file["dealt/packed_antibodies"].id.get_chunk_info(0)
    overwrite(chunk.byte_offset, bytes(chunk.size))


@pytest.mark.parametrize(
    "harm",
    [
        lambda: os.truncate("run.h5", 0),
        lambda: os.truncate("run.h5", 5),
        lambda: os.truncate("run.h5", 20_000),
        lambda: overwrite(0, b"?" * 512),
        zero_a_chunk,
        lambda: os.remove("run.h5"),
    ],
)
def test_a_damaged_checkpoint_falls_back_aloud_and_ends_on_the_same_tour(harm):
    save_at(2, 4)
    previous = Path("run.h5.previous").read_bytes()
    harm()
    damaged = Path("run.h5").exists()
    done = run("resume", "run.h5", "--quiet")  # with the saved limits, so it saves only once
    assert "Falling back to run.h5.previous, at generation 2" in done.stderr
    assert Path("run.h5.previous").read_bytes() == previous
    assert Path("run.h5.damaged").exists() == damaged
    assert save_at(8).length == solve("uniform:200", generations=8, seed=3, population=10).length


def test_two_damaged_checkpoints_are_refused_and_left():
    save_at(2, 4)
    for name in "run.h5", "run.h5.previous":
        os.truncate(name, 3000)
    with pytest.raises(InputError, match=r"damaged.*Nor can the previous"):
        save_at(6)
    assert sorted(os.listdir()) == ["run.h5", "run.h5.previous"]
    assert os.path.getsize("run.h5") == 3000


def test_a_file_that_is_no_checkpoint_is_refused_though_there_is_a_previous_one():
    save_at(2, 4)
    Path("run.h5").write_text("my notes")
    with pytest.raises(InputError, match="not a checkpoint"):
        save_at(6)
    assert Path("run.h5").read_text() == "my notes"


def test_a_new_run_never_falls_back_to_an_older_runs_file():
    save_at(2, 4)
    os.remove("run.h5")
    with pytest.warns(UserWarning, match="another run's checkpoint"):
        solve("uniform:30", generations=1, checkpoint="run.h5")
    assert sorted(os.listdir()) == ["run.h5", "run.h5.old.previous"]


def contents():
    found = {}
    with h5py.File("run.h5") as file:
        file.visititems(
            lambda name, item: found.update(
                {name: (dict(item.attrs), item[()].tobytes() if hasattr(item, "shape") else None)}
            )
        )
    return found


def test_a_changed_byte_anywhere_is_caught_or_harmless():
    save_at(2, instance="uniform:20")
    whole, original = Path("run.h5").read_bytes(), contents()
    texts = [whole.index(text) for text in (b"uniform:20", b"ia-eda", b"island-iaeda", b"EUC_2D")]
    caught = 0
    for offset in [*texts, *np.random.default_rng(0).integers(len(whole), size=150).tolist()]:
        overwrite(offset, bytes([whole[offset] ^ 4]))
        try:
            Reader(Path("run.h5")).close()
        except Damaged:
            caught += 1
        else:
            assert contents() == original
        overwrite(offset, whole[offset : offset + 1])
    assert caught > 50


def test_a_file_system_with_no_links_and_no_locks_still_keeps_both_checkpoints(monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "not here")

    monkeypatch.setattr(os, "link", unsupported)
    monkeypatch.setattr(fcntl, "flock", unsupported)
    with pytest.warns(UserWarning, match="cannot be locked"):
        save_at(2, 4)
    assert Reader(Path("run.h5.previous")).head.summary.generation == 2


def test_a_second_live_job_is_refused_and_a_dead_one_blocks_nothing():
    words = ["uniform:5000", "--checkpoint", "run.h5", "--resume", "--checkpoint-every", 0.1]
    first = start("solve", *words, "--time-limit", "1h")
    wait_until(Path("run.h5").exists)
    second = run("solve", *words, ranks=2)
    kill(first)
    assert second.returncode == 2
    assert f"in use by a live job (process {first.pid} on" in second.stderr
    assert solve_json(*words, "--generations", 1)["stop_reason"] == "generations"


@pytest.fixture
def small_disk():
    need("mount", root=True)
    os.mkdir("disk")
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "none", "disk"], check=True)
    yield Path("disk")
    subprocess.run(["umount", "--lazy", "disk"], check=True)


def test_on_a_full_disk_the_run_warns_searches_on_and_saves_when_there_is_room(small_disk):
    checkpoint, filler = small_disk / "run.h5", small_disk / "filler"
    solve_json(
        "uniform:5000", "--population", 8, "--generations", 2, "--checkpoint", checkpoint, ranks=2
    )
    before = checkpoint.read_bytes()
    room = os.statvfs(small_disk)
    filler.write_bytes(bytes(room.f_bavail * room.f_frsize - len(before) // 2))
    process = start("resume", checkpoint, "--time-limit", "1h", "--checkpoint-every", 0.1, ranks=2)
    wait_for_search(process)
    assert "No space left on device. Searching on" in next(
        line for line in process.stderr if "warning" in line
    )
    assert checkpoint.read_bytes() == before
    filler.unlink()
    wait_until(lambda: checkpoint.read_bytes() != before)
    process.terminate()
    assert finish(process).returncode == 75
    assert Reader(checkpoint).head.summary.generation > 2
