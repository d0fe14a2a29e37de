"""What every subcommand is handed."""

from dataclasses import dataclass

from island_iaeda.islands.archipelago import Archipelago
from island_iaeda.islands.signals import Alarm


@dataclass(frozen=True)
class Invocation:
    started: float  # by time.monotonic
    alarm: Alarm
    archipelago: Archipelago
