"""The numba types that a kernel's annotations stand for."""

import functools
import inspect
import typing
from collections.abc import Callable
from typing import Annotated, Any

import numba
import numpy as np
from numba import types

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def argument_types(function: Callable[..., Any]) -> tuple[Any, ...]:
    parameters = inspect.signature(function).parameters.values()
    return tuple(_numba_type(parameter.annotation) for parameter in parameters)


@functools.cache
def _numba_type(annotation: Any) -> Any:
    """An array is contiguous, and has one dimension unless its alias in `arrays.py` has more.

    Records are annotated with their dimensions, which may be 0, and their dtype.
    """
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if hasattr(annotation, "_fields"):
        fields = [_numba_type(each) for each in annotation.__annotations__.values()]
        return types.BaseTuple.from_types(fields, annotation)
    if layout := next(iter(getattr(annotation, "__metadata__", ())[1:]), None):
        record, dimensions = numba.from_dtype(layout), annotation.__metadata__[0]
        return types.Array(record, dimensions, "C") if dimensions else record
    dimensions = 1
    if typing.get_origin(annotation) is Annotated:
        annotation, dimensions = typing.get_args(annotation)
    element = typing.get_args(annotation)[-1]
    if typing.get_origin(element) is np.dtype:
        (element,) = typing.get_args(element)
    return types.Array(numba.from_dtype(np.dtype(element)), dimensions, "C")
