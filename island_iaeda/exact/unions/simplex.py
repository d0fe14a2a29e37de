"""A small linear program over variables from 0 to 1, by the dual simplex method.

Idea: every variable has both bounds, so any basis is dual feasible once each nonbasic variable sits
at its cheaper bound. Rows can then come and go, and bounds change, with no new start.
Invariant: `tableau[row, column]` is how the row's basic variable moves with the column's nonbasic
one. Variables from `columns` on are the left-hand sides of the constraints.
Cost: a pivot changes the rows that have an entry in its column. `work` counts those entries.
Source: Lemke (1954).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Floats, Ints, Longs, counter, ints
from island_iaeda.jit import helper, inline, unsigned, view

ROWS_A_COLUMN = 4
MOST_ENTRIES = 2**23
"""The tableau has this much room. Only the pages that a pair of tours needs are ever touched."""
TOLERANCE = 1e-6
DRIFT = 1e-3
"""A value this near its bound is at it. The tableau is never computed afresh, so its errors grow,
and one that was taken for a broken constraint would cut off a branch."""
ZERO, LEAST_PIVOT = 1e-8, 1e-4


class Program(NamedTuple):
    columns: Longs
    rows: Longs
    work: Longs
    tableau: Floats  # flat, so that its rows are as short as they can be
    costs: Floats  # [column's own variable]
    reduced: Floats  # [column]
    values: Floats  # [variable]
    lower: Floats
    upper: Floats
    place: Ints  # [variable]: its row if it is basic, and else ~column
    basic: Ints  # [row]: a variable
    nonbasic: Ints  # [column]: a variable
    spare: Ints  # a stack of the variables that no constraint has
    nonzero: Ints  # scratch: columns


def new_program(columns: int) -> Program:
    rows = ROWS_A_COLUMN * columns
    costs, reduced, values, lower, upper = np.zeros((5, columns + rows))
    tableau = np.zeros(min(columns * rows, MOST_ENTRIES))
    numbers = tableau, costs, reduced, values, lower, upper
    indices = ints(columns + rows), ints(rows), ints(columns), ints(rows), ints(columns)
    return Program(counter(), counter(), counter(), *numbers, *indices)


@view
def row_of(program: Program, row: int) -> Floats:
    return program.tableau[row * program.columns[0] : (row + 1) * program.columns[0]]


@inline
def room(program: Program) -> int:
    """For rows."""
    return min(len(program.basic), len(program.tableau) // program.columns[0])


@helper
def begin(program: Program, columns: int) -> None:
    """Begin with no constraint, at the `costs` that the caller has written."""
    program.columns[0], program.rows[0], program.work[0] = columns, 0, 0
    for k in range(columns):
        program.reduced[k], program.values[k] = program.costs[k], program.costs[k] < 0
        program.lower[k], program.upper[k], program.place[k], program.nonbasic[k] = 0, 1, ~k, k
    for row in range(room(program)):
        program.spare[row] = columns + row


@inline
def _add_multiple(row: Floats, factor: float, other: Floats) -> None:
    for k in range(len(row)):
        row[k] += factor * other[k]


@helper
def add_row(program: Program, terms: Ints, weights: Ints, lower: float, upper: float) -> None:
    """Bound a weighted sum of variables. `weights` has an entry for every variable."""
    new, value = program.rows[0], 0.0
    row, variable = row_of(program, new), program.spare[new]
    for k in range(len(row)):
        row[k] = 0
    for term in terms:
        value += weights[term] * program.values[term]
        if program.place[term] < 0:
            row[~program.place[term]] += weights[term]
        elif weights[term]:
            _add_multiple(row, float(weights[term]), row_of(program, program.place[term]))
            program.work[0] += len(row)
    program.values[variable], program.lower[variable], program.upper[variable] = value, lower, upper
    program.basic[new], program.place[variable], program.rows[0] = variable, new, new + 1


@helper
def drop_loose_rows(program: Program) -> None:
    for row in range(program.rows[0] - 1, -1, -1):
        variable, last = program.basic[row], program.rows[0] - 1
        is_loose = program.values[variable] > program.lower[variable] + TOLERANCE
        if is_loose and program.upper[variable] == np.inf:
            into, moved = row_of(program, row), row_of(program, last)
            for k in range(len(into)):
                into[k] = moved[k]
            program.basic[row] = program.basic[last]
            program.place[program.basic[row]] = row
            program.spare[last], program.rows[0] = variable, last


@inline
def _move(program: Program, column: int, change: float) -> None:
    columns = program.columns[0]
    program.values[program.nonbasic[column]] += change
    for row in range(program.rows[0] if change else 0):
        entry = program.tableau[unsigned(row * columns + column)]
        program.values[unsigned(program.basic[row])] += change * entry
    program.work[0] += 8 * program.rows[0]


@helper
def set_bounds(program: Program, variable: int, lower: float, upper: float) -> None:
    program.lower[variable], program.upper[variable] = lower, upper
    if program.place[variable] < 0:
        column = ~program.place[variable]
        cheaper = upper if program.reduced[column] < 0 else lower
        _move(program, column, cheaper - program.values[variable])


@inline
def objective(program: Program) -> float:
    total = 0.0
    for k in range(program.columns[0]):
        total += program.costs[k] * program.values[k]
    return total


@inline
def _leaving_row(program: Program) -> tuple[int, float]:
    """The row furthest out of its bounds, and the change that would bring it back."""
    leaving, change = NONE, DRIFT
    for row in range(program.rows[0]):
        k = unsigned(program.basic[row])
        value = program.values[k]
        needed = min(max(value, program.lower[k]), program.upper[k]) - value
        if abs(needed) > abs(change):
            leaving, change = row, needed
    return leaving, change


@inline
def _entering_column(program: Program, row: Floats, found: int, change: float) -> int:
    """The cheapest way to make that change, or NONE if there is none."""
    entering, least = NONE, np.inf
    for column in program.nonzero[:found]:
        k, entry = unsigned(program.nonbasic[column]), row[column]
        rises = entry * change > 0
        slack = (
            program.upper[k] - program.values[k] if rises else program.values[k] - program.lower[k]
        )
        ratio = (abs(program.reduced[column]) + TOLERANCE) / abs(entry)
        if slack > 0.5 and abs(entry) > LEAST_PIVOT and ratio < least:
            entering, least = column, ratio
    return entering


@inline
def _eliminate(into: Floats, row: Floats, nonzero: Ints, column: int) -> None:
    factor, into[column] = into[column], 0
    if 6 * len(nonzero) > len(row):
        _add_multiple(into, factor, row)
    else:
        for k in nonzero:
            into[unsigned(k)] += factor * row[unsigned(k)]


@inline
def _pivot(program: Program, leaving: int, column: int, found: int) -> None:
    row, nonzero = row_of(program, leaving), program.nonzero[:found]
    scale, row[column] = -1 / row[column], -1
    for k in nonzero:
        row[k] *= scale
    for other in range(program.rows[0]):
        if other != leaving and abs(program.tableau[unsigned(other * len(row) + column)]) > ZERO:
            _eliminate(row_of(program, other), row, nonzero, column)
            program.work[0] += min(6 * found, len(row))
    _eliminate(program.reduced[: len(row)], row, nonzero, column)
    out, into = program.basic[leaving], program.nonbasic[column]
    program.basic[leaving], program.place[into] = into, leaving
    program.nonbasic[column], program.place[out] = out, ~column


@helper
def optimise(program: Program, cutoff: float, most_work: int) -> bool:
    """False if no solution costs less than the cutoff, or the work is spent."""
    cost = objective(program)
    while cost < cutoff and program.work[0] < most_work:
        leaving, change = _leaving_row(program)
        if leaving == NONE:
            return True
        row, found = row_of(program, leaving), 0
        for k in range(len(row)):
            program.nonzero[unsigned(found)] = k
            found += abs(row[k]) > ZERO
        program.work[0] += 4 * len(row)
        column = _entering_column(program, row, found, change)
        if column == NONE:
            return False
        cost += program.reduced[column] * change / row[column]
        _move(program, column, change / row[column])
        _pivot(program, leaving, column, found)
    return False
