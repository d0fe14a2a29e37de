"""A Problem as named arrays and named plain values, and back: for checkpoints and other ranks."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.rules import Rules
from island_iaeda.problem.source_rows import SourceRows

_LONG_TEXTS = ("sheet", "properties")
"""They are kept as arrays of bytes."""


class Record(NamedTuple):
    """Whatever is None in the problem is absent."""

    facts: dict[str, Any]  # numbers and short texts
    arrays: dict[str, Array]


def to_record(problem: Problem, purpose: str) -> Record:
    """Of the fields whose role includes the purpose, which is "is_saved" or "is_sent"."""
    names = (each.name for each in dataclasses.fields(problem) if each.metadata.get(purpose))
    values: dict[str, Any] = {name: getattr(problem, name) for name in names} | {
        "metric": problem.metric.name
    }
    if rows := values.pop("source_rows", None):
        values |= rows._asdict()
        values["sheet"] = values.pop("text")
    values |= values.pop("rules")._asdict()
    record = Record({}, {})
    for name, value in values.items():
        if value is not None and name in _LONG_TEXTS:
            record.arrays[name] = np.frombuffer(value.encode(), np.uint8)
        elif isinstance(value, np.ndarray):
            record.arrays[name] = value
        elif value is not None:
            record.facts[name] = value
    return record


def from_record(record: Record) -> Problem:
    values: dict[str, Any] = (
        record.facts | record.arrays | {"metric": Metric[record.facts["metric"]]}
    )
    for name in values.keys() & _LONG_TEXTS:
        values[name] = values[name].tobytes().decode()
    if "sheet" in values:
        form = {name: values.pop(name) for name in SourceRows._fields if name in values}
        values["source_rows"] = SourceRows(values.pop("sheet"), **form)
    rules = Rules(**{name: values.pop(name) for name in Rules._fields if name in values})
    return Problem(**values, rules=rules)
