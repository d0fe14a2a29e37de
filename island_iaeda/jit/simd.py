"""Searches of short rows by vector comparisons, which LLVM does not find by itself.

A comparison gives a set of columns, as the bits of an integer. A loop over such a set mispredicts
one branch, where a loop that tests each column mispredicts several.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from island_iaeda.arrays import Ints
from island_iaeda.jit import inline, unsigned

ROW = 16
"""Entries in a row: one cache line of int32."""
LONG_ROW = 8
"""The same, of int64."""


def _row(context: Any, builder: Any, signature: Any, table: Any, index: Any, vector: Any) -> Any:
    """The address of a vector in a table that is of the first argument's type."""
    data = context.make_array(signature.args[0])(context, builder, table).data
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def comparison(operator: str, width: int) -> Callable[..., int]:
    """Make a function of a table of integers, a flat index and a value.

    It compares `width` entries from that index on with the value, and gives a bit for each.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table, index, value = arguments
        vector = ir.VectorType(value.type, width)
        entries = builder.load(_row(context, builder, signature, table, index, vector), align=4)
        wanted = builder.insert_element(vector(None), value, ir.IntType(32)(0))
        wanted = builder.shuffle_vector(wanted, wanted, ir.VectorType(ir.IntType(32), width)(None))
        hits = builder.bitcast(builder.icmp_signed(operator, entries, wanted), ir.IntType(width))
        return builder.zext(hits, ir.IntType(64))

    @intrinsic
    def compare(_typing: Any, table: Any, index: Any, value: Any) -> Any:
        if table.layout != "C" or table.dtype not in (types.int32, types.int64):
            return None
        return types.int64(table, types.int64, table.dtype), generate

    return compare


_equal, _below = comparison("==", ROW), comparison("<", ROW)


@intrinsic
def columns_that_differ(_typing: Any, one: Any, other: Any, index: Any) -> Any:
    """A bit for each of the ROW entries, from a flat index on, in which two tables differ."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), ROW)
        rows = [
            builder.load(_row(context, builder, signature, table, arguments[2], vector), align=4)
            for table in arguments[:2]
        ]
        hits = builder.bitcast(builder.icmp_signed("!=", *rows), ir.IntType(ROW))
        return builder.zext(hits, ir.IntType(64))

    return types.int64(types.int32[::1], types.int32[::1], types.int64), generate


@intrinsic
def count_bits(_typing: Any, bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@intrinsic
def insert_rising(_typing: Any, table: Any, index: Any, key: Any) -> Any:
    """Put a key in its place among LONG_ROW rising int64 from an index on. Returns the greatest of
    all, which drops out."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (table, index, key), int32 = arguments, ir.IntType(32)
        vector, lanes = ir.VectorType(key.type, LONG_ROW), ir.VectorType(int32, LONG_ROW)
        start = _row(context, builder, signature, table, index, vector)

        def extreme(operator: str, a: Any, b: Any) -> Any:
            return builder.select(builder.icmp_signed(operator, a, b), a, b)

        old, keys = (
            builder.load(start, align=8),
            builder.insert_element(vector(None), key, int32(0)),
        )
        keys = builder.shuffle_vector(keys, keys, lanes(None))
        before = builder.shuffle_vector(old, keys, lanes([LONG_ROW, *range(LONG_ROW - 1)]))
        builder.store(extreme("<", old, extreme(">", before, keys)), start, align=8)
        return extreme(">", builder.extract_element(old, int32(LONG_ROW - 1)), key)

    return types.int64(types.int64[::1], types.int64, types.int64), generate


@inline
def columns_holding(table: Ints, row: int, value: int) -> int:
    """The table has ROW columns."""
    return _equal(table, row * ROW, value)


@inline
def take_first(columns: int) -> tuple[int, int]:
    """The lowest column of a set that is not empty, and the set without it."""
    return trailing_zeros(columns) & 63, columns & (columns - 1)


@inline
def find_in_row(table: Ints, row: int, value: int) -> int:
    """The first column that holds the value, or ROW."""
    return take_first(columns_holding(table, row, value) | 1 << ROW)[0]


@inline
def count_below(table: Ints, count: int, value: int) -> int:
    """How many of the table's first entries are less. None of the next ROW may be."""
    found = 0
    for start in range(0, count, ROW):
        found += count_bits(_below(table, start, value))
    return found


@inline
def bisect(rising: Ints, count: int, value: int) -> int:
    """As `count_below`, for entries in rising order."""
    low, span = 0, count
    while span > ROW:
        half = span >> 1
        low += half * (rising[unsigned(low + half - 1)] < value)
        span -= half
    return low + count_bits(_below(rising, low, value))
