"""The algorithms by name. A new kind of island is one more row here, and a package of its own."""

from typing import NamedTuple


class Family(NamedTuple):
    """Algorithms that share one kind of island."""

    module: str  # whose `ALGORITHM` describes it to the runtime. Importing that is slow.
    migration: str  # the usual kind


IMMUNE = Family("island_iaeda.immune.algorithm", migration="move")
PAPER = Family("island_iaeda.paper.algorithm", migration="copy")
ROUTING = Family("island_iaeda.routing.algorithm", migration="copy")
"""It is the default algorithm, for a problem with rules."""

DEFAULT_ALGORITHM = "ia-eda"
PUBLISHED = ("ia", "ia-r", "ia-umda", "ia-pbil", "ia-riumda", "ia-ripbil")
ALGORITHMS = {**dict.fromkeys(PUBLISHED, PAPER), DEFAULT_ALGORITHM: IMMUNE}


def family_of(algorithm: str) -> Family:
    """Any other name is that of a user's own variant of the paper's algorithm."""
    return ALGORITHMS.get(algorithm, PAPER)
