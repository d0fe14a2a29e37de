"""The cuts that were lately of use. Checking them costs less than finding them again."""

import itertools
from collections.abc import Iterable

from island_iaeda.arrays import Floats
from island_iaeda.exact.cutting.rows import Cut, floors_of, products, rows_of
from island_iaeda.exact.cutting.separation import Separator

MOST_CUTS = 3000
CUTS_A_ROUND = 40
FEW, STALE = 100, 0.1
"""The pool's matrix is built again once so many of its cuts are new, and this share more."""


class Pool:
    def __init__(self) -> None:
        self.by_key: dict[int, Cut] = {}  # the latest to be used comes last
        self._added = 0
        self._build()

    def use(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            if self.by_key.pop(cut.key, None) is None:
                self._added += 1
            self.by_key[cut.key] = cut

    def violated(self, values: Floats, separator: Separator) -> list[Cut]:
        if self._added > FEW + STALE * len(self._cuts):
            self._build()
        best = separator.most_violated(self._rows, self._floors, values, CUTS_A_ROUND)
        return [self._cuts[k] for k in best.tolist()]

    def subtour_slacks(self, values: Floats) -> list[tuple[float, Cut]]:
        slacks = (products(self._rows, values) - self._floors).tolist()
        return [pair for pair in zip(slacks, self._cuts, strict=True) if pair[1].is_subtour]

    def _build(self) -> None:
        for key in list(itertools.islice(self.by_key, max(len(self.by_key) - MOST_CUTS, 0))):
            del self.by_key[key]
        self._cuts, self._added = list(self.by_key.values()), 0
        self._rows, self._floors = rows_of(self._cuts), floors_of(self._cuts)
