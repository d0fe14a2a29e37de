"""`island-iaeda plot`."""

from pathlib import Path
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.invocation import without_search
from island_iaeda.options.table import INPUTS
from island_iaeda.reports.progress import Warnings


@click.command()
@click.argument("source", metavar="INSTANCE|CHECKPOINT")
@click.argument("tour", required=False)
@click.option("--output", "-o", metavar="F", type=Path, required=True, help="A .png, .svg or .pdf.")
@options.switch("--swap-axes", "Draw the first coordinate upwards.")
@options.switch("--model", "Draw where the model is sure and where in doubt, and not the route.")
@options.switch("--timeline", "Draw each vehicle's day against the windows, and not the map.")
@options.flags(*INPUTS)
@without_search
def plot(
    source: str,
    tour: str | None,
    output: Path,
    swap_axes: bool,
    model: bool,
    timeline: bool,
    **given: Any,
) -> None:
    """Draw TOUR of INSTANCE, or CHECKPOINT's best route and each island's convergence."""
    from island_iaeda.inspection.pictures import Picture, draw

    draw(source, tour, output, Picture(swap_axes, model, timeline), given, Warnings().warning)
