"""How the checker refuses."""

from typing import Any

import numpy as np

from island_iaeda.arrays import Longs


class Fault(Exception):
    """The certificate does not prove its claim."""


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise Fault(fault)


def integers(values: Any, what: str) -> Longs:
    is_list = isinstance(values, list) and set(map(type, values)) <= {int}
    require(is_list, f"{what} must be a list of integers")
    return np.array(values, np.int64)
