"""The one form of a cut: the sum of a(u, v) over a tour's edges is at most a limit.

Nodes that a cut treats alike make an atom, so a(u, v) is a small matrix over atoms. Nodes are
numbered along a good tour, so an atom is a few steps of consecutive nodes. Atom 0 has only zeros.
A shape is a header, the first node of each step and the end of the last, each step's atom, and the
matrix at a byte an entry.
"""

from island_iaeda.arrays import Ints
from island_iaeda.jit import helper, inline, unsigned

STEPS, ATOMS, LIMIT, FLOOR, HEADER = range(5)
"""FLOOR is the right side of the same cut as the linear programme has it: see `boundary_weight`."""
MOST_ATOMS = 80
LARGEST_ENTRY = 60
"""Larger cuts slow the linear programme by more than they raise its bound."""


@inline
def entry(words: Ints, shape: int, a: int, b: int) -> int:
    """The coefficient of an edge between two atoms. `shape` is where that starts in the words."""
    place = a * words[shape + ATOMS] + b
    word = words[unsigned(shape + HEADER + 2 * words[shape + STEPS] + 1 + (place >> 2))]
    return (word >> 8 * (place & 3)) & 255


@inline
def boundary_weight(words: Ints, shape: int, a: int, b: int) -> int:
    """Less degree equations, a cut says that the sum of these over a tour is at least its FLOOR.

    That form is sparse, since an edge within an atom has no weight. Its slack is always even.
    """
    return entry(words, shape, a, a) + entry(words, shape, b, b) - 2 * entry(words, shape, a, b)


@inline
def step_of(words: Ints, shape: int, step: int) -> tuple[int, int, int]:
    """Its first node, its end, and its atom."""
    at = shape + HEADER + step
    return words[at], words[at + 1], words[at + words[shape + STEPS] + 1]


@helper
def label_nodes(words: Ints, shape: int, atom_of: Ints) -> None:
    for step in range(words[shape + STEPS]):
        first, end, atom = step_of(words, shape, step)
        for node in range(first, end):
            atom_of[unsigned(node)] = atom
