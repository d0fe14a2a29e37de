"""Run suites, and write the tables of each to a file."""

import subprocess
from collections.abc import Callable
from pathlib import Path

import click

import island_iaeda
from hpc.benchmarks import (
    ablation,
    bounds,
    bulk,
    cluster,
    inputs,
    long_runs,
    matrices,
    paper,
    proofs,
    quality,
    readings,
    routes,
    scale,
    side_by_side,
    simulated,
    strokes,
)
from hpc.benchmarks.commits import working_tree
from hpc.benchmarks.runner import US, Runner
from hpc.benchmarks.table import Table

Suites = dict[str, list[Callable[[Runner], Table]]]

USUAL: Suites = {
    "peers": [side_by_side.peers, side_by_side.others],
    "optima": [quality.tsplib, quality.asymmetric, quality.small, quality.optimum],
    "matrices": [matrices.against_lkh],
    "bulk": [matrices.in_a_loop, bulk.batch, bulk.merge],
    "proofs": [proofs.against_concorde, proofs.batches, proofs.asymmetric, proofs.on_ranks],
    "bounds": [bounds.lower_bounds, proofs.large],
    "routes": [routes.against_peers, routes.large, routes.on_ranks, routes.parts],
    "scale": [scale.on_one_core, scale.on_one_host],
    "large": [inputs.sparse, inputs.loading, strokes.against_vpype],
    "ranks": [cluster.overheads, simulated.agreement, simulated.scaling],
    "parts": [ablation.on_two_ranks, ablation.on_64_ranks],
}
"""Each takes at most 40 minutes on two cores."""
LONG: Suites = {
    "record": [long_runs.record, long_runs.boards],
    "hundreds": [simulated.record, simulated.phases],
    "paper": [paper.gaps, paper.times, paper.large, readings.readings],
}
"""These take hours, and run only when they are named."""
SUITES = USUAL | LONG


@click.command()
@click.argument("instances", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)))
@click.option(
    "--results", type=click.Path(path_type=Path), default="benchmark-results", show_default=True
)
@click.option("--smoke", is_flag=True, help="Try the scripts on eil51, and measure nothing.")
def main(instances: Path, suites: tuple[str, ...], results: Path, smoke: bool) -> None:
    """Run the suites, or all but the long ones, on the NAME.tsp files in INSTANCES.

    Results go to a folder named after the commit. Runs that it already holds are not repeated.
    """
    folder = results / ("smoke" if smoke else working_tree())
    runner = Runner(instances, folder, smoke)
    subprocess.run([US, "doctor"], capture_output=True)  # compiles before anything is timed
    for suite in suites or USUAL:
        try:
            tables = [measure(runner).markdown() for measure in SUITES[suite]]
        except (RuntimeError, island_iaeda.InputError) as error:
            raise click.ClickException(str(error)) from None
        click.echo(section := "\n\n".join([f"## {suite}", *tables]) + "\n")
        (folder / f"{suite}.md").write_text(section)


if __name__ == "__main__":
    main(prog_name="hpc/benchmarks/run")
