"""Results as JSON."""

import json
import math
from typing import Any


def to_json(facts: Any) -> str:
    """JSON has no infinity, so the length of a tour with a forbidden edge is null."""
    return json.dumps(_finite(facts))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
