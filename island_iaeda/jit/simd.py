"""A search of one short row in one vector comparison, which LLVM does not find by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

ROW = 16
"""Entries in a row: one cache line of int32."""


@intrinsic
def find_in_row(_typing: Any, table: Any, row: Any, value: Any) -> Any:
    """The first column of `table[row]` that holds `value`, or ROW. The table is int32[:, ROW]."""
    if table != types.int32[:, ::1]:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), ROW)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        start = builder.gep(data, [builder.mul(arguments[1], arguments[1].type(ROW))])
        entries = builder.load(builder.bitcast(start, vector.as_pointer()), align=4)
        wanted = builder.insert_element(vector(None), arguments[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(wanted, wanted, vector(None))
        hits = builder.bitcast(builder.icmp_signed("==", entries, wanted), ir.IntType(ROW))
        return builder.zext(builder.cttz(hits, ir.IntType(1)(0)), ir.IntType(64))

    return types.int64(table, types.int64, types.int32), generate
