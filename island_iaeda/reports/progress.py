"""Live progress on stderr: a bar on a terminal, and plain lines in a log."""

import contextlib
import math
import sys
import threading
from collections.abc import Sequence
from datetime import timedelta
from decimal import ROUND_FLOOR, Context
from typing import Any

from island_iaeda.options.kinds import flag
from island_iaeda.options.table import Limits
from island_iaeda.printable import printable
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.system.terminal import terminal_width


def progress_display(quiet: bool) -> Observer:
    if quiet:
        return Warnings()
    width = terminal_width()
    return Lines() if width is None else Bar(width)


def say(text: str) -> None:
    with contextlib.suppress(OSError):  # a full disk or a closed pipe must not end the run
        write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print  # round a bar
        write(printable(text), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def describe_limits(limits: Limits, is_exact: bool = False) -> str:
    given = [f"{flag(name)} {value:g}" for name, value in vars(limits).items() if value is not None]
    if given:
        return f"with {' and '.join(given)}"
    return "until it is proven optimal" if is_exact else "until it converges"


def format_length(length: float) -> str:
    return f"{length:.10g}" if isinstance(length, float) else str(length)


def describe_length(length: float, gap_percent: float | None, name: str = "length") -> str:
    return f"{name} {format_length(length)}" + (
        "" if gap_percent is None else f"  gap {gap_percent:.4f}%"
    )


def describe_routes(lengths: Sequence[float], prize: float | None, left_out: int) -> str:
    """To follow their total length."""
    words = []
    if len(lengths) > 1:
        words += [counted(len(lengths), "route"), f"longest {format_length(max(lengths))}"]
    if prize is not None:
        words += [f"prize {format_length(prize)}", f"{counted(left_out, 'stop')} left out"]
    return "".join(f"  {each}" for each in words)


def describe_bound(bound: float | None, gap_percent: float | None, optimal: bool = False) -> str:
    """To follow a length. A real bound is rounded down and the gap up, so that both stay true."""
    if bound is None:
        return ""
    text = f"  lower bound {format_bound(bound)}"
    if optimal:
        return f"{text}  proven optimal"
    if gap_percent is None or gap_percent == math.inf:
        return text
    return f"{text}  proven gap {math.ceil(gap_percent * 1e4) / 1e4:.4f}%"


def format_bound(bound: float) -> str:
    if isinstance(bound, int):
        return str(bound)
    return format_length(float(Context(prec=10, rounding=ROUND_FLOOR).create_decimal(bound)))


def _describe(progress: Progress) -> str:
    length = describe_length(progress.length, progress.gap_percent, progress.objective)
    bound = describe_bound(progress.lower_bound, progress.proven_gap_percent)
    nodes = "" if progress.open_nodes is None else f"  {counted(progress.open_nodes, 'open node')}"
    return f"generation {progress.generation}  {length}{bound}{nodes}"


def _details(progress: Progress) -> str:
    parts = [f"population {progress.population}"]
    if progress.mean_length is not None:
        parts.append(f"mean {format_length(progress.mean_length)}")
    if progress.diversity is not None:
        parts.append(f"diversity {progress.diversity:.1%}")
    return "  ".join([*parts, _phase(progress)])


def _phase(progress: Progress) -> str:
    if (limit := progress.limits.time_limit) is None:
        return progress.phase
    return f"{progress.phase}  {format_duration(limit - progress.seconds)} left"


def format_duration(seconds: float) -> str:
    return str(timedelta(seconds=round(min(max(seconds, 0), timedelta.max.days * 86400))))


class Warnings(Observer):
    def warning(self, text: str) -> None:
        say(f"warning: {text}")


class Lines(Warnings):
    """Lines come every two seconds at first, and thin out to one a minute."""

    def __init__(self) -> None:
        self._first: float | None = None
        self._next, self._quarters_compiled = 0.0, 0

    def notice(self, text: str) -> None:
        say(text)

    def compiling(self, share: float) -> None:
        if (quarters := int(4 * share)) > self._quarters_compiled:
            say(f"compiled {share:.0%}")
        self._quarters_compiled = quarters

    def wants_progress(self, seconds: float) -> bool:
        return seconds >= self._next

    def progress(self, progress: Progress) -> None:
        now = progress.seconds
        if self._first is None:
            self._first = now
        if self.wants_progress(now):
            self._next = now + min(max(2.0, (now - self._first) / 10), 60)
            self.notice(f"{now:8.1f} s  {_describe(progress)}  {_details(progress)}")


class Bar(Warnings):
    def __init__(self, width: int) -> None:
        from tqdm import tqdm  # slow to import, and a log needs none

        tqdm.set_lock(threading.RLock())  # its own starts a helper process from Python 3.14 on
        self._width, self._tqdm = width, tqdm
        self._bar: Any = None

    def notice(self, text: str) -> None:
        say(text)

    def progress(self, progress: Progress) -> None:
        limits = progress.limits
        shares = [
            done / limit
            for done, limit in (
                (progress.seconds, limits.time_limit),
                (progress.generation, limits.generations),
            )
            if limit
        ]
        share = min(max(shares, default=0), 1)
        elapsed = self._tqdm.format_interval(progress.seconds)
        text = f"{elapsed}  {_describe(progress)}  {_phase(progress)}"
        self._show(text, share if shares else None)

    def compiling(self, share: float) -> None:
        self._show("compiling", share)
        if share == 1:
            self.close()

    def _show(self, text: str, share: float | None) -> None:
        if self._bar is None:
            self._bar = self._tqdm(
                desc=text,
                total=1,
                ncols=self._width - 1,
                nrows=2,
                leave=False,
                miniters=0,
                initial=share or 0,
                bar_format=_bar_format(share),
            )
        self._bar.bar_format = _bar_format(share)
        self._bar.set_description_str(text, refresh=False)
        self._bar.update((share or 0) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None


def _bar_format(share: float | None) -> str:
    return "{desc}" if share is None else "{percentage:3.0f}% |{bar:10}| {desc}"
