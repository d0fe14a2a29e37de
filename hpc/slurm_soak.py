"""One SLURM job that meets every kind of trouble at random: `python -m hpc.slurm_soak FOLDER`.

It is for a one-node test cluster, since it signals the job's ranks itself. FOLDER must be on a
small file system of its own, which it fills.
"""

import contextlib
import os
import random
import shutil
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import click
import psutil

from island_iaeda import check
from island_iaeda.inspection.status import read_status

LAST_SECONDS = 8
LARGEST_DISK = 2**30
ENDED = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")
SITE = {"RANKS": "2", "WALL_TIME": "60", "WARNING": "120", "WATCHDOG": "4"}


def _slurm(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True).stdout.strip()


class Job:
    def __init__(self, folder: Path, words: list[str], chance: random.Random) -> None:
        self._folder, self._chance = folder, chance
        self._checkpoint = folder / "soak" / "run.h5"
        submit = [str(Path(__file__).with_name("slurm") / "submit"), "soak", "solve", *words]
        self._config = folder / "soak.toml"
        self._config.write_text('time-limit = "100d"')
        submit += ["--config", str(self._config)]
        site = {**os.environ, **SITE, "RUNS": str(folder)}
        self._id = subprocess.check_output(submit, env=site, text=True).strip()

    def end_in_the_next_stay(self) -> None:
        """No limit that is set beforehand fits the troubles on every machine."""
        used = read_status(self._checkpoint, print).head.summary.seconds
        self._config.write_text(f"time-limit = {used + LAST_SECONDS}")
        self.killed_rank()

    def state(self) -> tuple[str, int]:
        """Also its restarts."""
        state, restarts = _slurm(
            "squeue", "-ht", "all", "-j", self._id, "-O", "State,RestartCnt"
        ).split()
        return state, int(restarts)

    def wait_until(self, condition: Callable[[], object]) -> bool:
        """False if the job ends first."""
        while not condition():
            if self.state()[0] in ENDED:
                return False
            time.sleep(0.2)
        return True

    def wait_for_a_save(self) -> bool:
        now = time.time()
        return self.wait_until(
            lambda: (
                self._checkpoint.exists()
                and self._checkpoint.stat().st_mtime > now
                and self._ranks()
            )
        )

    def _ranks(self) -> list[psutil.Process]:
        """Known by their checkpoint, so that no other job's are touched."""
        processes = psutil.process_iter(["name", "cmdline"])
        return [
            p
            for p in processes
            if p.info["name"] == "island-iaeda"
            and str(self._checkpoint) in (p.info["cmdline"] or [])
        ]

    def _ends_the_stay(self, trouble: Callable[[], object]) -> None:
        restarts = self.state()[1]
        with contextlib.suppress(psutil.NoSuchProcess, IndexError):
            trouble()
        self.wait_until(lambda: self.state()[1] > restarts)
        self.wait_until(lambda: not self._ranks())

    def killed_rank(self) -> None:
        self._ends_the_stay(lambda: self._chance.choice(self._ranks()).kill())

    def stopped_rank(self) -> None:
        self._ends_the_stay(lambda: self._chance.choice(self._ranks()).suspend())

    def requeue(self) -> None:
        self._ends_the_stay(lambda: _slurm("scontrol", "requeue", self._id))

    def wall_limit(self) -> None:
        """The limit is brought so near that SLURM sends its own warning, at its next look."""
        self._ends_the_stay(
            lambda: _slurm("scontrol", "update", f"JobId={self._id}", "TimeLimit=2")
        )
        _slurm("scontrol", "update", f"JobId={self._id}", f"TimeLimit={SITE['WALL_TIME']}")

    def full_disk(self) -> None:
        """For a few saves, and every other time through a requeue as well."""
        ballast = self._folder / "ballast"
        with contextlib.suppress(OSError), ballast.open("wb", buffering=0) as file:
            while file.write(bytes(2**16)):
                pass
        time.sleep(2)
        if self._chance.random() < 0.5:
            self.requeue()
        ballast.unlink()


TROUBLES = (Job.killed_rank, Job.stopped_rank, Job.requeue, Job.full_disk, Job.wall_limit)


@click.command(context_settings={"show_default": True})
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
)
@click.option("--troubles", default=50)
@click.option("--instance", default="uniform:10000")
@click.option("--seed", default=1)
def main(folder: Path, troubles: int, instance: str, seed: int) -> None:
    """The job must end by itself with a valid tour, and no command may help it.

    After the troubles, its time limit is lowered in its TOML file, and one more rank is killed.
    """
    if shutil.disk_usage(folder).total > LARGEST_DISK:
        raise click.ClickException(
            f"{folder} is on a disk of over 1 GiB. Mount a small tmpfs there."
        )
    chance = random.Random(seed)
    job = Job(folder, [instance, "--checkpoint-every", "0.5"], chance)
    planned, met = [TROUBLES[k % len(TROUBLES)] for k in range(troubles)], Counter[str]()
    for trouble in chance.sample(planned, troubles):
        if not job.wait_for_a_save():
            raise click.ClickException(f"the job is {job.state()[0]}, after only {dict(met)}")
        time.sleep(chance.uniform(0, 1))
        trouble(job)
        met[trouble.__name__.replace("_", " ")] += 1
        click.echo(f"{met.total()}: {trouble.__name__}", err=True)
    if job.wait_for_a_save():
        job.end_in_the_next_stay()
    job.wait_until(lambda: False)
    state, restarts = job.state()
    if state != "COMPLETED":
        raise click.ClickException(f"the job is {state}")
    length = check(instance, folder / "soak" / "best.tour")
    click.echo(f"{dict(met)}: {restarts} restarts, and a valid tour of length {length}.")


if __name__ == "__main__":
    main()
