"""How a run reports, without knowing to whom."""

from dataclasses import dataclass

from island_iaeda.options.table import Limits


@dataclass(frozen=True)
class Progress:
    """Where a run stands. `limits` is not public."""

    seconds: float
    generation: int
    population: int
    length: float
    gap_percent: float | None
    limits: Limits
    lower_bound: float | None = None
    proven_gap_percent: float | None = None
    phase: str = ""  # in words, which may change
    mean_length: float | None = None  # of the first island's population
    diversity: float | None = None  # the share of one tour's edges that another lacks
    open_nodes: int | None = None  # of the branch-and-cut tree, once there is one
    objective: str = "length"  # what `length` is: with rules, "longest route" or "prize left out"


class Observer:
    """Hears everything and says nothing: the library's default, and that of all ranks but 0."""

    def notice(self, text: str) -> None:
        """Something happened that a user would want to know."""

    def warning(self, text: str) -> None:
        """Something went wrong, and the run goes on."""

    def compiling(self, share: float) -> None:
        """This share of the missing kernels is compiled. The last call gives 1."""

    def wants_progress(self, seconds: float) -> bool:
        """Whether `progress` would do anything now. On a small problem it costs part of a step."""
        return type(self).progress is not Observer.progress

    def progress(self, progress: Progress) -> None:
        """Called between steps, many times a second."""

    def close(self) -> None:
        """The run is over."""
