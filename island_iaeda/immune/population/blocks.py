"""Work on the memory cell of a problem that is too large to be taken whole, a block at a time.

Idea: a range of a layout is compact, and as a region it fits the processor's cache. A move there
also costs less, since that grows with the square root of the tour's size.
"""

import numpy as np

from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.subproblem import Subproblem


def descend_in_block(memory: MemoryCell, blocks: int, block: int) -> None:
    part = _cut_out(memory, blocks, block)
    part.cell.descend()
    part.put_back(part.cell.tour)


def hypermutate_in_block(memory: MemoryCell, blocks: int, block: int, kicks: float) -> None:
    part = _cut_out(memory, blocks, block)
    part.cell.hypermutate(kicks)
    part.put_back(part.cell.tour)


def _cut_out(memory: MemoryCell, blocks: int, block: int) -> Subproblem:
    first, end = (memory.operators.cities * each // blocks for each in (block, block + 1))
    return Subproblem(memory, np.arange(first, end))
