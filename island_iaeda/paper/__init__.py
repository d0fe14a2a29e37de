"""IA-EDA as published by Xu, Wang, Li, Liu, Todo and Gao (2016). Start at `island.py`.

The names in `__all__` are public, for making a variant of one's own. See docs/variants.md.
"""

from island_iaeda.paper.mutations import new_mutation
from island_iaeda.paper.variants import VARIANTS
from island_iaeda.problem.graph import cost

__all__ = ["VARIANTS", "cost", "new_mutation"]
