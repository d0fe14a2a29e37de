"""Every option, declared once. A row gives a flag, a keyword, a key of --config and their checks.

A new row in `Settings` or `Limits` is saved in checkpoints, so it needs its name in
`checkpoint/schema.py` too.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from island_iaeda.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, IMMUNE, PAPER, family_of
from island_iaeda.errors import InputError
from island_iaeda.options.declaring import Group, option, options_of
from island_iaeda.options.kinds import (
    LARGEST_COUNT,
    Choice,
    Duration,
    File,
    Pairs,
    Percent,
    PerStop,
    Real,
    Switch,
    Text,
    Texts,
    Tours,
    Whole,
    flag,
)

TOPOLOGIES = ("exponential", "ring", "torus", "full", "none")
METRICS = ("euclidean", "manhattan", "chebyshev", "great-circle")
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
MOST_ISLANDS = 2**16

BETWEEN_ISLANDS = ("topology", "migration", "migration_interval", "migrants")
"""The settings that do nothing on one island."""
OF_COSTS = ("no_edge", "directed", "weight")
OF_TABLES = ("columns", "delimiter", "decimal")
"""The options of reading that suit only some inputs."""


@dataclass(frozen=True)
class Limits(Group):
    """The run ends at the first limit that it reaches. With none, it ends on converging."""

    time_limit: float | None = option(
        None, Duration("T"), "Wall time for the whole run, summed over resumes: 300, 20m, 12h."
    )
    generations: int | None = option(None, Whole("G", 0), "Stop after this many generations.")
    target: float | None = option(None, Real("L"), "Stop at a tour of this length or shorter.")
    max_gap: float | None = option(
        None, Percent("P", 0), "Stop once the tour is proven this near the optimum: 1%, 0.05%."
    )

    def __bool__(self) -> bool:
        return any(limit is not None for limit in vars(self).values())


@dataclass(frozen=True)
class Settings(Group):
    """What a run is a function of. A resumed run must keep these, but for the number of islands."""

    seed: int = option(
        0, Whole("S", 0, LARGEST_COUNT), "Random seed. [default: drawn, and reported]"
    )
    algorithm: str = option(
        DEFAULT_ALGORITHM,
        Text("A"),
        f"{', '.join(ALGORITHMS)}, or MODULE:VARIANT. [default: ia-eda]",
    )
    population: int | None = option(
        None, Whole("P", 2), "Antibodies on all islands together. [default: fitted]"
    )
    islands: int | None = option(
        None, Whole("N", 1, MOST_ISLANDS), "Run N islands, on up to N ranks. [default: one a rank]"
    )
    topology: str = option(
        "exponential",
        Choice("T", TOPOLOGIES),
        f"One of: {', '.join(TOPOLOGIES)}. [default: exponential]",
    )
    migration: str | None = option(
        None,
        Choice("M", ("move", "copy")),
        "move, or copy over the worst. [default: the algorithm's own]",
    )
    learning_rate: float = option(
        0.9, Real("R", 0, 1), "How fast the PBIL model follows the counts. [default: 0.9]"
    )
    model_interval: int = option(
        1, Whole("G", 0), "Generations between allreduces; 0 for none. [default: 1]"
    )
    migration_interval: int = option(
        1, Whole("G", 0), "Generations between migrations; 0 for none. [default: 1]"
    )
    migrants: int | None = option(
        None, Whole("M", 0), "Antibodies that leave each island. [default: fitted]"
    )
    sampling: float = option(
        1.0,
        Real("X", 0, 100),
        "ia-eda: effort on sampling from the model. [default: 1]",
        only_for=IMMUNE,
    )
    hypermutation: float = option(
        1.0, Real("X", 0, 100), "ia-eda: effort on hypermutation. [default: 1]", only_for=IMMUNE
    )
    operator: str | None = option(
        None,
        Text("MODULE:FUNCTION"),
        "ia-eda: an operator of your own, after each turn.",
        only_for=IMMUNE,
    )
    initial_antibodies: int | None = option(
        None, Whole("M", 2), "The paper's m, on each island. [default: 100]", only_for=PAPER
    )
    clones: int = option(
        50,
        Whole("Q", 1, 10**6),
        "The paper's Q: clone size, and samples. [default: 50]",
        only_for=PAPER,
    )
    mutation_split: float = option(
        0.5, Real("S", 0, 1), "The paper's share of hypermutation. [default: 0.5]", only_for=PAPER
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.learning_rate == 0:
            raise InputError("learning rate must be above 0, or the model never learns")

    @property
    def copies_migrants(self) -> bool:
        return (self.migration or family_of(self.algorithm).migration) == "copy"

    @property
    def keeps_islands_apart(self) -> bool:
        return self.topology == "none" and self.model_interval == 0


@dataclass(frozen=True)
class Handling(Group):
    """What one invocation does round the search."""

    bound: bool = option(
        False, Switch(), "Also raise a lower bound, and report the gap that it proves."
    )
    exact: bool = option(
        False, Switch(), "Go on until the tour is proven optimal, by branch and cut."
    )
    certificate: Path | None = option(
        None, File("F"), "Write the proof, which `check` verifies. It implies --exact."
    )
    initial_tour: Sequence[Any] = option(
        (),
        Tours("F"),
        "Start from this tour or checkpoint, or several. The result is never longer.",
    )
    output: Path | None = option(
        None,
        File("F"),
        "Write it: .csv, .tsv, .xlsx, .geojson, .gpx, .kml, .svg, .sol or TSPLIB. - is stdout.",
        "--output -o",
    )
    with_rows: bool = option(
        False, Switch(), "Beside the output, write a table's own rows in order, as .csv."
    )
    checkpoint: Path | None = option(
        None, File("F"), "Save the run to this HDF5 file, periodically and at the end."
    )
    resume: bool = option(False, Switch(), "Continue from the checkpoint if it exists, else start.")
    checkpoint_every: float = option(300.0, Duration("T"), "Time between saves. [default: 5m]")
    stop_after: float | None = option(
        None, Duration("T"), "End this invocation after T, saved so that the run can go on."
    )
    watchdog: float = option(
        600.0, Duration("T"), "Give up if a rank is silent for T, and name it. [default: 10m]"
    )


@dataclass(frozen=True)
class Constraints:
    """What is asked of the route. They are checked against the cities, once those are read."""

    open: bool = option(False, Switch(), "Find a path that does not return to its start.")
    start: Hashable | None = option(None, Text("CITY"), "The first city, by its name or id.")
    end: Hashable | None = option(None, Text("CITY"), "The last city of an open path.")
    fixed_edges: Sequence[Sequence[Hashable]] = option(
        (), Pairs("A B"), "An edge that the tour must take, or several.", "--fixed-edge"
    )
    revisit: bool = option(False, Switch(), "Let the route pass through a city again.")


@dataclass(frozen=True)
class RuleOptions(Group):
    """The rules of routes, and costs for a table of stops. docs/routes.md has their meaning."""

    costs: Any = option(None, Text("F"), "A matrix of costs for the stops, by label or in order.")
    before: Sequence[Sequence[Hashable]] = option(
        (), Pairs("A B"), "Visit A before B, in the same route. May be repeated."
    )
    vehicles: int | None = option(None, Whole("N", 1), "At most so many routes from --start.")
    capacity: float | None = option(None, Real("Q", 0), "The most demand in one route.")
    max_duration: float | str | None = option(
        None, Text("T"), "The longest time for one route: in the costs' unit, or as 7:30 or 8h."
    )
    objective: str | None = option(
        None, Choice("O", ("total", "longest")), "What to shorten: total, or the longest route."
    )
    budget: float | None = option(
        None, Real("L", 0), "Leave stops out, for the most prize within this total length."
    )
    group: Any = option(None, Text("COLUMN"), "Keep the stops of each of its values together.")
    speed: float | None = option(None, Real("V", 0), "Turns distance into time: km an hour.")
    after: Any = option(None, PerStop(), "For each stop, one or several that it comes after.")
    opens: Any = option(None, PerStop(), "For each stop, the earliest time to serve it.")
    closes: Any = option(None, PerStop(), "For each stop, the latest time to arrive.")
    service: Any = option(None, PerStop(), "For each stop, the time spent there.")
    demand: Any = option(None, PerStop(), "For each stop, its load.")
    prize: Any = option(None, PerStop(), "For each stop, what a visit is worth.")


@dataclass(frozen=True)
class ReadOptions(Group):
    """How to read an input. Whatever is None is found from the input itself."""

    columns: str | Sequence[str | int] | None = option(
        None, Text("A,B[,C]"), "A table's coordinates, by heading or by number."
    )
    metric: str | None = option(None, Choice("M", METRICS), f"One of: {', '.join(METRICS)}.")
    lat_first: bool | None = option(
        None, Switch(), "The order of degrees, if no heading tells.", "--lat-first/--lon-first"
    )
    matrix: bool | None = option(None, Switch(), "The table or array holds distances.")
    no_edge: tuple[str, ...] = option(
        (), Texts("V"), "A value that stands for no edge, or several."
    )
    directed: bool | None = option(
        None,
        Switch(),
        "Whether listed edges, or segments, run one way only.",
        "--directed/--undirected",
    )
    weight: str | None = option(
        None, Text("W"), "The costs: a column of edges, a graph's attribute, or a key of JSON."
    )
    delimiter: str | None = option(
        None, Choice("D", DELIMITERS), f"One of: {', '.join(DELIMITERS)}."
    )
    decimal: str | None = option(
        None, Choice("D", {"point": ".", "comma": ","}), "The decimal mark: point or comma."
    )
    encoding: str | None = option(
        None, Text("E"), "Such as cp1251. [default: Unicode, else cp1252]"
    )
    sheet: str | None = option(
        None, Text("NAME"), "The sheet of a workbook. [default: the only one with numbers]"
    )
    ignore: tuple[str, ...] = option(
        (), Texts("NAME"), "A heading or key to pass over, or several."
    )
    as_written: bool = option(
        False, Switch(), "Take literally what looks like a slip, such as a stop at 0, 0."
    )
    has_costs: bool = False  # whether they come from elsewhere, so that stops need no coordinates

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lat_first is not None and self.metric is None:
            object.__setattr__(self, "metric", "great-circle")
        if self.matrix and (self.columns is not None or self.metric):
            raise InputError("--matrix holds the distances, so it takes no --columns or --metric")
        try:
            b"0000".decode(self.encoding or "utf-8", errors="replace")
        except LookupError:
            raise InputError(f"the encoding {self.encoding!r} is unknown") from None

    def ignores(self, name: str) -> bool:
        """Whether --ignore names this heading, in any case or spacing."""
        *ignored, wanted = (re.sub(r"[\W_]", "", each.casefold()) for each in (*self.ignore, name))
        return wanted in ignored

    def doubt(self, error: InputError) -> None:
        """Refuse what is more likely a slip than meant, unless the user has vouched for it."""
        if not self.as_written:
            raise InputError(f"{error} If it is meant as it stands, pass --as-written.")

    def refuse(self, what: str, *names: str) -> None:
        """Refuse options that would be ignored."""
        for name in names:
            if getattr(self, name) or (name == "directed" and self.directed is False):
                raise InputError(f"{flag(name)} does not apply to {what}")


INPUTS = (Constraints, RuleOptions, ReadOptions)
"""The groups that say what the problem is."""
ALL_GROUPS = (Limits, Settings, Handling, *INPUTS)


def applies(name: str, algorithm: str) -> bool:
    return options_of(*ALL_GROUPS)[name].only_for in (None, family_of(algorithm))
