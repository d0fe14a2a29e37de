"""Run the real command on simulated ranks: `python -m hpc.simulate --ranks R solve ...`."""

import contextlib
import ctypes
import gc
import importlib
import io
import json
import multiprocessing
import os
import resource
import subprocess
import sys
import time
from multiprocessing.connection import Connection
from statistics import fmean
from typing import Any
from unittest.mock import patch

import click

from hpc.simulate.clock import Clock
from hpc.simulate.network import Call, Network
from hpc.simulate.phases import TimedLoop, mean_phases
from hpc.simulate.rank import Comm
from island_iaeda.algorithm import share_of
from island_iaeda.system.local_launch import usable_cores
from island_iaeda.system.signals import StopFlag

_KEEP_FREED_MEMORY = {-1: 2**31 - 1, -3: 2**25}
"""glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD, each at its greatest."""


@click.command(context_settings={"allow_interspersed_args": False})
@click.option("--ranks", type=click.IntRange(1), required=True)
@click.option("--processes", type=click.IntRange(1), help="Fewer than the ranks, to save memory.")
@click.argument("words", metavar="solve|resume|merge ...", nargs=-1, required=True)
def main(ranks: int, processes: int | None, words: tuple[str, ...]) -> None:
    """Print the command's JSON, with simulated times. See docs/clusters.md for the method."""
    processes = min(processes or ranks, ranks)
    if words[0] not in ("solve", "resume", "merge"):
        raise click.UsageError("Only solve, resume and merge can be simulated.")
    if processes < ranks and any(word.startswith("--islands") for word in words):
        raise click.UsageError("With --processes, each simulated rank has one island.")
    command = [*words, "--json", *[f"--islands={ranks}"] * (processes < ranks)]
    ends = _run_ranks(ranks, processes, command)
    if printed := ends[0].data["printed"]:
        click.echo(json.dumps(_with_simulated_times(json.loads(printed), ends, ranks)))
    sys.exit(ends[0].data["code"])


def _run_ranks(ranks: int, processes: int, command: list[str]) -> list[Call]:
    """What every rank would import is imported once, and its time is on every clock."""
    compiling = "import island_iaeda; island_iaeda.solve('uniform:9', generations=0, bound=True)"
    subprocess.run([sys.executable, "-c", compiling], check=True)
    gc.set_threshold(200_000)  # as the command does
    for module in "island_iaeda.cli.main", "island_iaeda.runtime.run":
        importlib.import_module(module)
    now, context, pipes, children = time.process_time(), multiprocessing.get_context("fork"), [], []
    try:
        for rank in range(processes):
            ours, theirs = context.Pipe()
            arguments = theirs, now, rank, processes, ranks, command
            children.append(context.Process(target=_be_a_rank, args=arguments))
            children[-1].start()
            theirs.close()
            pipes.append(ours)
        return Network(pipes, len(usable_cores()), ranks / processes).run()
    except (EOFError, ConnectionError):
        raise click.ClickException("a simulated rank died") from None
    finally:
        for child in children:
            child.kill()


def _be_a_rank(
    pipe: Connection, now: float, rank: int, size: int, ranks: int, command: list[str]
) -> None:
    from island_iaeda.cli.main import run_command
    from island_iaeda.runtime import loop

    pipe.recv()
    clock, timed_loop = Clock(now, share_of(ranks, size, rank)), TimedLoop(loop.run)
    comm = Comm(pipe, clock, rank, tuple(range(size)))
    patch("time.monotonic", clock).start()
    patch("island_iaeda.system.launcher.initialise", lambda _mpi: comm).start()
    patch.object(loop, "run", timed_loop).start()
    if size < ranks:
        _time_islands_as_ranks(clock)
    os.environ.update(PMI_RANK=str(rank), PMI_SIZE=str(size))
    sys.argv = ["island-iaeda", *command]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        code = run_command(0.0, StopFlag())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    facts = {"code": code, "printed": printed.getvalue(), "megabytes": peak}
    facts |= {"set_up": timed_loop.started, "phases": dict(timed_loop.phases)}
    pipe.send(Call("exit", (), clock(), facts))


def _time_islands_as_ranks(clock: Clock) -> None:
    """No island may seem slow for what its process does once, or for all of its islands: load
    the kernels, and hand their memory back to the system in each generation."""
    from island_iaeda.immune.kernels import POPULATION
    from island_iaeda.immune.prices import blocks
    from island_iaeda.jit.ahead import load_kernels
    from island_iaeda.model import changes
    from island_iaeda.runtime import parts
    from island_iaeda.runtime.archipelago import Archipelago

    load_kernels(POPULATION)
    for option, size in _KEEP_FREED_MEMORY.items():
        ctypes.CDLL(None).mallopt(option, size)
    budget = parts.Budget
    patch.object(
        parts, "Budget", lambda *fields: budget(*fields)._replace(islands_per_rank=1)
    ).start()
    patch.object(Archipelago, "each", clock.side_by_side).start()
    for timing, owner, name in (
        (clock.divided, Archipelago, "migrate"),
        (clock.divided, Archipelago, "share_elites"),
        (clock.once, blocks, "_price_block"),
        (clock.once, changes, "_mark"),
        (clock.once, changes, "_add_among"),
    ):
        patch.object(owner, name, timing(getattr(owner, name))).start()


def _with_simulated_times(result: dict[str, Any], ends: list[Call], ranks: int) -> dict[str, Any]:
    set_up = round(fmean(end.data["set_up"] for end in ends), 6)
    simulated = {
        "ranks": ranks,
        "processes": len(ends),
        "seconds_to_exit": round(max(end.clock for end in ends), 6),
        "peak_megabytes": round(max(end.data["megabytes"] for end in ends)),
        "phases": mean_phases([end.data["phases"] for end in ends]),
    }
    spent = {"set_up": set_up, **result["time_spent"]}
    return {"simulated": simulated, **result, "time_spent": spent}


if __name__ == "__main__":
    main(prog_name="python -m hpc.simulate")
