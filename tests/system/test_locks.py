import fcntl
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from island_iaeda import InputError
from island_iaeda.system import locks
from island_iaeda.system.locks import claimed
from tests.support import need, wait_until

AS_ANOTHER_USER = """
import fcntl, os, pathlib
from island_iaeda.system import locks
locks.PATIENCE = 0
os.setuid(65534)
with locks.claimed(pathlib.Path("run.h5"), pathlib.Path("lock"), print):
    print("claimed")
"""


def claim_as_another_user():
    return subprocess.run([sys.executable, "-c", AS_ANOTHER_USER], capture_output=True, text=True)


@pytest.mark.parametrize("mode", [0o644, 0o600])
def test_another_users_live_lock_is_heeded_and_left_alone(mode):
    need(root=True)
    os.chmod(".", 0o777)
    with claimed(Path("run.h5"), Path("lock"), print):
        os.chmod("lock", mode)
        assert "is in use by a live job" in claim_as_another_user().stderr
        assert Path("lock").exists()


def test_another_users_dead_lock_is_taken_over():
    need(root=True)
    os.chmod(".", 0o777)
    Path("lock").touch(0o644)
    assert claim_as_another_user().stdout == "claimed\n"


@pytest.mark.parametrize(
    ("host", "age", "is_live"), [("far", 30, True), ("far", 900, False), (None, 30, False)]
)
def test_a_lock_that_cannot_be_seen_from_here_counts_while_its_file_is_touched(host, age, is_live):
    (lock := Path("run.h5.lock")).write_text(f"process 7 on {host or socket.gethostname()}")
    os.utime(lock, (time.time() - age,) * 2)
    assert bool(locks.holder(lock)) == is_live


def test_a_job_keeps_touching_its_lock_file(monkeypatch):
    monkeypatch.setattr(locks, "HEARTBEAT", 0.01)
    with locks.claimed(Path("run.h5"), lock := Path("run.h5.lock"), print):
        os.utime(lock, (0, 0))
        wait_until(lambda: lock.stat().st_mtime > 0)
        assert f"process {os.getpid()}" in locks.holder(lock)


def test_a_job_on_another_host_keeps_us_off_although_its_lock_cannot_be_seen(monkeypatch):
    """As with Lustre's localflock. A requeued job is not kept off by its own signature."""
    (lock := Path("lock")).write_text("process 7 on far, SLURM job 12")
    monkeypatch.setenv("SLURM_JOB_ID", "1")
    with pytest.raises(InputError, match="process 7 on far"), claimed(Path("out"), lock, print):
        pass
    monkeypatch.setenv("SLURM_JOB_ID", "12")
    with claimed(Path("out"), lock, print):
        assert str(os.getpid()) in lock.read_text()


def test_no_exclusive_lock_is_asked_for_through_a_read_only_descriptor(monkeypatch):
    """NFS refuses that."""
    asked, flock = [], fcntl.flock

    def noting(file, kind):
        asked.append((file.writable(), bool(kind & fcntl.LOCK_EX)))
        flock(file, kind)

    def open_anothers_file_first(path):
        return path.open("a+" if asked else "r")

    monkeypatch.setattr(fcntl, "flock", noting)
    monkeypatch.setattr(locks, "_open", open_anothers_file_first)
    Path("lock").touch()
    with claimed(Path("out"), Path("lock"), print):
        assert (True, True) in asked and (False, True) not in asked


def test_a_users_file_is_not_taken_for_a_lock():
    Path("lock").write_text("the code is 1234")
    with pytest.raises(InputError, match="in the way"), claimed(Path("out"), Path("lock"), print):
        pass
    assert Path("lock").read_text() == "the code is 1234"
