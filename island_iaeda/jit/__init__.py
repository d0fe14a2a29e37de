"""The decorators that all compiled code uses.

Compiled code never allocates: Python makes the arrays, once, and passes them in named tuples.
That lets us switch off numba's reference counting, which otherwise costs two atomic operations
for each array in each call.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from island_iaeda.jit.cache import KernelCache
from island_iaeda.jit.linking import KernelCompiler, register_helper

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk.

    Its annotations must be exact, since it is compiled ahead of time for those types.
    """
    compiled: Any = uncached_kernel(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def uncached_kernel(function: Function) -> Function:
    """A kernel that calls the user's own code, which may depend on anything."""
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(pipeline_class=KernelCompiler, **options)(function))


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it is interpreted."""
    register_helper(function, is_inlined=False)
    return function


def inline(function: Function) -> Function:
    """A `helper` so small or so hot that passing its arguments would cost more than its work."""
    register_helper(function, is_inlined=True)
    return function


def view(function: Function) -> Function:
    """A `helper` that returns a slice of an array, which numba allows only if it pastes it in."""
    return cast(Function, numba.njit(inline="always")(function))


@inline
def unsigned(index: int) -> int:
    """Mark a hot index that is never negative. That spares the test for counting from the end."""
    return np.uint32(index)  # type: ignore[return-value]
