"""The process's processor time, which a kernel can read too."""

import ctypes
import math
import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from island_iaeda.jit import inline

TICKS_A_SECOND = 1e6
"""Of C's `clock`, as POSIX has it. Windows has fewer, so a kernel there meets no deadline."""
TRIES_A_READING = 16


def processor_seconds() -> float:
    return time.process_time()


@inline
def is_before(deadline: float) -> bool:
    """A reading is a system call, so with no deadline there is none."""
    return deadline == math.inf or processor_seconds() < deadline


@inline
def is_late(deadline: float, tries: int) -> bool:
    """For a loop of tries that are each too brief to pay for a reading."""
    return tries % TRIES_A_READING == 0 and not is_before(deadline)


type_callable(processor_seconds)(lambda _context: lambda: types.float64)


@lower_builtin(processor_seconds)
def _lower_processor_seconds(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
    kind = ir.FunctionType(ir.IntType(8 * ctypes.sizeof(ctypes.c_long)), [])
    ticks = builder.call(cgutils.get_or_insert_function(builder.module, kind, "clock"), [])
    return builder.fdiv(builder.sitofp(ticks, ir.DoubleType()), ir.DoubleType()(TICKS_A_SECOND))
