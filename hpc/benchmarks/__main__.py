"""Run suites, and write `results.md` and the plot."""

from pathlib import Path

import click

import island_iaeda
from hpc.benchmarks import (
    ablation,
    bounds,
    bulk,
    cluster,
    inputs,
    large,
    long_runs,
    matrices,
    paper,
    quality,
    readings,
    scaling,
    side_by_side,
    simulated,
    thousand_ranks,
)
from hpc.benchmarks.runner import Runner

SUITES = {
    "peers": side_by_side.peers,
    "others": side_by_side.others,
    "small": quality.small,
    "record": long_runs.record,
    "looking-in": long_runs.looking_in,
    "resumed": long_runs.resumed,
    "kinds": large.kinds,
    "boards": large.boards,
    "optimum": quality.optimum,
    "tsplib": quality.tsplib,
    "asymmetric": quality.asymmetric,
    "matrices": matrices.against_lkh,
    "matrix-memory": matrices.memory,
    "in-a-loop": matrices.in_a_loop,
    "batch": bulk.batch,
    "merge": bulk.merge,
    "bounds": bounds.lower_bounds,
    "inputs": inputs.loading,
    "sparse": inputs.sparse,
    "ranks": scaling.ranks,
    "cities": scaling.cities,
    "overheads": cluster.overheads,
    "generation": cluster.generation,
    "agreement": simulated.agreement,
    "scaling": simulated.scaling,
    "record-simulated": simulated.record,
    "set-up": simulated.set_up,
    "phases": thousand_ranks.phases,
    "million": thousand_ranks.million,
    "parts": ablation.parts,
    "parts-64": ablation.parts_on_64_islands,
    "paper": paper.gaps,
    "paper-times": paper.times,
    "paper-large": paper.large,
    "readings": readings.readings,
}


@click.command()
@click.argument("instances", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)))
@click.option(
    "--results", type=click.Path(path_type=Path), default="benchmark-results", show_default=True
)
@click.option("--smoke", is_flag=True, help="Try the scripts on eil51, and measure nothing.")
def main(instances: Path, suites: tuple[str, ...], results: Path, smoke: bool) -> None:
    """Run the suites, or all of them, on the NAME.tsp and NAME.atsp files in INSTANCES.

    Runs that the results folder already holds are not repeated. Use a new one for changed code.
    """
    island_iaeda.solve("uniform:20", generations=0, bound=True)  # compile before anything is timed
    runner, sections = Runner(instances, results / "smoke" if smoke else results, smoke), []
    for suite in suites or SUITES:
        try:
            sections.append(f"## {suite}\n\n{SUITES[suite](runner).markdown()}\n")
        except (RuntimeError, island_iaeda.InputError) as error:
            raise click.ClickException(str(error)) from None
        click.echo(sections[-1])
        (runner.folder / "results.md").write_text("\n".join(sections))


if __name__ == "__main__":
    main(prog_name="hpc/benchmarks/run")
