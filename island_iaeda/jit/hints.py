"""Hints to the compiler and the processor. None changes a result, and Python ignores them."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from island_iaeda.arrays import Array


def never_inline() -> None:
    """Keep the helper that calls this out of its callers, whose hot loops it would crowd."""


def likely(condition: bool) -> bool:
    """The code for this case gets the registers, and is reached with no jump."""
    return condition


def prefetch(table: Array, index: int) -> None:
    """Start to bring the entry at a flat index into the cache."""


def _typed(function: Callable[..., Any], typer: Callable[..., Any]) -> None:
    type_callable(function)(lambda _context: typer)


_typed(never_inline, lambda: types.none)
_typed(likely, lambda condition: types.boolean)
_typed(prefetch, lambda table, index: types.none)


@lower_builtin(never_inline)
def _lower_never_inline(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
    builder.function.attributes.add("noinline")
    return context.get_dummy_value()


@lower_builtin(likely, types.boolean)
def _lower_likely(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    bit = ir.IntType(1)
    expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit] * 2))
    return builder.call(expect, [arguments[0], bit(1)])


@lower_builtin(prefetch, types.Array, types.int64)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
    int32 = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading, in_all_caches, as_data = int32(0), int32(3), int32(1)
    builder.call(function, [address, for_reading, in_all_caches, as_data])
    return context.get_dummy_value()
