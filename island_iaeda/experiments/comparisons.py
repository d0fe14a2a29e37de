"""Comparisons whose two sides are the same algorithm, whatever their settings say."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any

from island_iaeda.options.table import BETWEEN_ISLANDS, Settings
from island_iaeda.reports.progress import counted

_USUAL = Settings(seed=0)


def idle_comparisons(contenders: dict[str, dict[str, Any]]) -> Iterator[str]:
    """A warning for each, from every contender's label and options."""
    in_effect = {label: _in_effect(label.split()[0], contenders[label]) for label in contenders}
    for one, other in itertools.combinations(contenders, 2):
        if in_effect[one] == in_effect[other]:
            islands = in_effect[one].islands or 1
            yield (
                f"'{one}' and '{other}' cannot differ on {counted(islands, 'island')}. "
                "Each run has as many as --islands says, whatever the ranks."
            )


def _in_effect(algorithm: str, options: dict[str, Any]) -> Settings:
    """With the usual value for each setting that does nothing."""
    given = {name: value for name, value in options.items() if hasattr(_USUAL, name)}
    settings = Settings(0, algorithm, **{"islands": 1, **given})
    idle: list[str] = []
    if settings.islands == 1:
        idle = list(BETWEEN_ISLANDS)
        if settings.model_interval == 0:  # one island's own model is the shared one
            idle.append("model_interval")
    elif settings.islands == 2 and settings.topology != "none":
        idle = ["topology"]
    settings = dataclasses.replace(settings, **{name: getattr(_USUAL, name) for name in idle})
    return dataclasses.replace(settings, migration="copy" if settings.copies_migrants else "move")
