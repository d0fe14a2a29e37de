"""The flags that several commands have."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def option(flag: str, metavar: str, text: str, kind: type = str) -> Decorator:
    return click.option(*flag.split(), metavar=metavar, type=kind, help=text)


def switch(flag: str, text: str) -> Decorator:
    return click.option(*flag.split(), is_flag=True, help=text)


def together(*options: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for each in reversed(options):
            command = each(command)
        return command

    return decorate


as_json = switch("--json as_json", "Print the result as one JSON object.")
quiet = switch("--quiet -q", "Show no progress, only warnings and errors.")
output = option("--output -o", "F", "Write the best tour to this TSPLIB tour file.")

limits = together(
    option("--time-limit", "T", "Wall time for the whole run, summed over resumes: 300, 20m, 12h."),
    option("--generations", "G", "Stop after this many generations.", int),
    option("--target", "L", "Stop at a tour of this length or shorter.", float),
)
saving = together(
    option("--checkpoint-every", "T", "Time between saves. [default: 5m]"),
    option("--stop-after", "T", "End this invocation after T, saved so that the run can go on."),
)
population = option(
    "--population", "P", "Antibodies on all islands together. [default: fitted]", int
)
settings = together(
    option(
        "--learning-rate", "R", "How fast the PBIL model follows the counts. [default: 0.9]", float
    ),
    option(
        "--model-interval", "G", "Generations between allreduces; 0 for none. [default: 1]", int
    ),
    option(
        "--migration-interval", "G", "Generations between migrations; 0 for none. [default: 1]", int
    ),
    option("--migrants", "M", "Antibodies that leave each island. [default: fitted]", int),
    option("--sampling", "X", "ia-eda: effort on sampling from the model. [default: 1]", float),
    option("--hypermutation", "X", "ia-eda: effort on hypermutation. [default: 1]", float),
    option("--initial-antibodies", "M", "The paper's m, on each island. [default: 100]", int),
    option("--clones", "Q", "The paper's Q: clone size, and samples. [default: 50]", int),
    option("--mutation-split", "S", "The paper's share of hypermutation. [default: 0.5]", float),
)
