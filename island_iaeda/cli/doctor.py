"""`island-iaeda doctor`."""

import contextlib
import dataclasses
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from island_iaeda.cli import options
from island_iaeda.cli.exit_codes import FINISHED
from island_iaeda.cli.invocation import Invocation
from island_iaeda.system.launcher import world_if_any
from island_iaeda.system.mpi import Communicator, load_library

if TYPE_CHECKING:
    from island_iaeda.inspection.diagnosis import Diagnosis


@click.command()
@options.as_json
@options.switch("--library", "Only print the MPI library's name, without starting it.")
@click.pass_obj
def doctor(invocation: Invocation, as_json: bool, library: bool) -> int:
    """Check this machine or, under a launcher, all ranks. Compiles the kernels."""
    if library:
        click.echo(mpi.get_vendor()[0] if (mpi := load_library()) else "none")
        return FINISHED
    from island_iaeda.inspection.diagnosis import diagnose

    with contextlib.closing(invocation.observer()) as observer:
        world = invocation.world
        if world.size == 1:
            world = Communicator(world_if_any())
        found = diagnose(world, observer, invocation.stop_flag)
        for host in found.hosts:
            if host.ranks_share_cores:
                observer.warning(
                    f"on {host.name}, some of the {host.ranks} ranks share a core, so all ranks "
                    "will wait for them. Start fewer, or see the launcher's binding options."
                )
    click.echo(json.dumps(dataclasses.asdict(found)) if as_json else "\n".join(_lines(found)))
    return FINISHED


def _lines(found: "Diagnosis") -> Iterator[str]:
    no_library = "none. One process works; for more, load an MPI module or install [mpich]."
    yield f"MPI library: {found.mpi_library or no_library}"
    yield f"ranks: {found.ranks}"
    for host in found.hosts:
        yield (
            f"host {host.name}: {host.ranks} of the ranks, {host.cores} cores, "
            f"{host.available_bytes / 1e9:.1f} GB of memory available"
        )
        yield f"  kernel cache: {host.kernel_cache or 'no writable folder; set ISLAND_IAEDA_CACHE'}"
    compiled = f"compiled in {found.compile_seconds:.0f} s" if found.compile_seconds else "cached"
    yield f"kernels: {compiled}"
    if found.mpi_library:
        size, milliseconds = found.allreduce_bytes / 1e6, 1000 * found.allreduce_seconds
        yield f"allreduce: correct, {size} MB in {milliseconds:.1f} ms"
