"""The paper's six algorithms, as choices of parts."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any, NamedTuple

from island_iaeda.paper.mutations import NEAR_INSERTION, REVERSAL, SWAP, Mutation
from island_iaeda.paper.positions import PositionModel, Source, pbil, umda
from island_iaeda.paper.repair import Repair, insert_randomly, refine


class Variant(NamedTuple):
    name: str
    hypermutation: Mutation = SWAP
    receptor_editing: Mutation = REVERSAL
    elitist: bool = True  # whether a parent outlives a best clone that is no shorter
    refinement: Mutation | None = None  # tried once on each antibody, after step 6
    model: Callable[[Source], PositionModel] | None = None
    repair: Repair = refine

    def changed(self, name: str, **parts: Any) -> "Variant":
        """A variant of another name, with some parts replaced."""
        return self._replace(name=name, **parts)


VARIANTS = MappingProxyType(
    {
        variant.name: variant
        for variant in (
            Variant("ia"),
            Variant("ia-r", hypermutation=NEAR_INSERTION),
            Variant("ia-umda", model=umda),
            Variant("ia-pbil", model=pbil),
            Variant("ia-riumda", model=umda, repair=insert_randomly),
            Variant("ia-ripbil", model=pbil, repair=insert_randomly),
        )
    }
)
