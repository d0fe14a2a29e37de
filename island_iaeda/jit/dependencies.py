"""What a kernel's machine code depends on: its own code, and all that it names, at any depth.

numba's own cache looks only at the file of the kernel, so it would miss an edit of a helper. Here
the bytecode is followed instead, so an edit of a comment or of unrelated code recompiles nothing.
"""

import enum
import functools
import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from island_iaeda.jit.linking import INLINED

PACKAGE = __name__.partition(".")[0]


@functools.cache
def digest(function: FunctionType) -> str:
    """It changes whenever the function's compiled code could."""
    code = [(each.co_code, each.co_names, _constants(each)) for each in _codes(function.__code__)]
    used = [_describe(value) for value in _values_used(function)]
    facts = function.__module__, function.__qualname__, function in INLINED, code, used
    return hashlib.sha256(repr(facts).encode()).hexdigest()


@functools.cache
def functions_reached(function: FunctionType) -> frozenset[FunctionType]:
    """The function itself, and all of ours that it calls."""
    called = filter(None, map(_own_function, _values_used(function)))
    return frozenset([function]).union(*map(functions_reached, called))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _constants(code: CodeType) -> list[Any]:
    return [each for each in code.co_consts if not isinstance(each, CodeType)]


def _values_used(function: FunctionType) -> Iterator[Any]:
    """Its globals, the members of our modules that it names, its closure and its annotations."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    others = [name for name in names if name != function.__name__]  # which an attribute may share
    for value in (function.__globals__[name] for name in others if name in function.__globals__):
        if isinstance(value, ModuleType) and value.__name__.startswith(PACKAGE):
            yield from (getattr(value, name) for name in names if hasattr(value, name))
        else:
            yield value
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    yield from (each for each in function.__annotations__.values() if isinstance(each, type))


def _own_function(value: Any) -> FunctionType | None:
    function = getattr(value, "__wrapped__", value)  # inside a kernel, a view or an intrinsic
    is_ours = isinstance(function, FunctionType) and function.__module__.startswith(PACKAGE)
    return function if is_ours else None


def _describe(value: Any) -> Any:
    if function := _own_function(value):
        return digest(function)
    if isinstance(value, enum.EnumMeta):
        return repr(list(value))
    if isinstance(value, type) and hasattr(value, "_fields"):
        fields = value.__annotations__.items()
        return [(name, isinstance(kind, type) and _describe(kind)) for name, kind in fields]
    return getattr(value, "__name__", None) or repr(value)
