"""Write the tables and figures for all runs in an experiment's folder."""

import csv
import functools
import io
import math
import os
import urllib.parse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from island_iaeda.algorithms import ALGORITHMS
from island_iaeda.arrays import Floats
from island_iaeda.errors import InputError, IslandError
from island_iaeda.experiments import figures, statistics
from island_iaeda.experiments.comparisons import idle_comparisons
from island_iaeda.experiments.records import Record, read_commands, read_records, read_traces
from island_iaeda.experiments.statistics import Row, Runs
from island_iaeda.problem.problem import Problem
from island_iaeda.reports import plots
from island_iaeda.reports.observer import Observer
from island_iaeda.system.files import has_content, set_aside, write_text

_REMARKS = {
    "summary": "PDM and PDB are the mean and best length's excess over the reference, in %.",
    "wilcoxon": "Signed ranks, paired by seed. R+ favours the first algorithm, and p is two-sided. "
    "p_holm has Holm's correction for the pairs on its instance.",
    "friedman": "Mean ranks over the seeds. The shortest tour has rank 1.",
    "time-to-target": "The expected time is that of all runs, for each that reached the target.",
}
_FEWEST_DIGITS = {"pdm": (4, "f"), "pdb": (4, "f"), "mean": (8, "g"), "target": (10, "g")}
_MOST_DIGITS = 12


def keep_foreign_files(folder: Path, observer: Observer) -> None:
    """Before a folder's first run, no file there is a report of ours."""
    names = [*(f"{name}.csv" for name in _REMARKS), "report.md", "commands.txt"]
    if "".join(read_commands(folder)).startswith("island-iaeda ") or read_records(folder):
        return
    for path in filter(has_content, (folder / name for name in names)):
        try:
            set_aside(path, "something else than an experiment's report", observer.warning)
            path.unlink()
        except OSError as error:
            raise InputError(f"{path}: cannot be kept: {error.strerror}") from None


def write_report(folder: Path, problems: dict[str, Problem], observer: Observer) -> str:
    """Returns the summary, as Markdown. Figures are drawn for the given problems."""
    records, traces = read_records(folder), functools.partial(read_traces, folder)
    instances, sections = by_instance(records), []
    commands = "".join(f"    {command}\n" for command in read_commands(folder))
    contenders = {each.algorithm: each.options for each in records}
    warnings = [
        f"**Warning:** {text}\n" for text in idle_comparisons(dict(sorted(contenders.items())))
    ]
    timed = functools.partial(statistics.time_to_target, traces=traces)
    tables: list[Callable] = [statistics.summary, statistics.wilcoxon, statistics.friedman, timed]
    try:
        for (name, remark), table in zip(_REMARKS.items(), tables, strict=True):
            rows = [{"instance": i, **row} for i, runs in instances.items() for row in table(runs)]
            write_text(folder / f"{name}.csv", _as_csv(rows))
            heading = name.replace("-", " ").capitalize()
            sections.append(f"## {heading}\n\n{remark}\n\n{_as_markdown(rows)}\n")
        pictures = _draw_all(folder, problems, instances, traces, observer)
        opening = f"# Experiment\n\n{len(records)} runs have ended, from:\n\n{commands}"
        write_text(folder / "report.md", "\n".join([opening, *warnings, *sections, *pictures]))
    except OSError as error:
        raise IslandError(f"{folder}: cannot write the report: {error.strerror}") from None
    return sections[0]


def _draw_all(
    folder: Path,
    problems: dict[str, Problem],
    instances: dict[str, Runs],
    traces: Callable[[Record], Floats],
    observer: Observer,
) -> Iterator[str]:
    """Yields each picture as Markdown."""
    for name in (name for name in problems if name in instances):
        try:
            drawn = {
                "": figures.results_figure(problems[name], instances[name]),
                "-traces": figures.traces_figure(instances[name], traces),
            }
        except InputError as error:
            observer.warning(f"no figures: {error}")
            return
        for ending, figure in drawn.items():
            stem, warn = name.replace(":", "_") + ending, functools.cache(observer.warning)
            figure.suptitle(name, parse_math=False)
            for suffix in plots.SUFFIXES:
                plots.save(figure, folder / f"{stem}{suffix}", warn)
                figure.set_layout_engine("none")  # laying out takes longer than drawing
            link = urllib.parse.quote(os.fsencode(f"{stem}.png"))
            yield f"![Means over the seeds, in a band from the least to the most]({link})\n"


def by_instance(records: list[Record]) -> dict[str, Runs]:
    order = {name: k for k, name in enumerate(ALGORITHMS)}
    instances: dict[str, Runs] = {}
    for record in sorted(
        records, key=lambda r: (r.cities, order.get(r.algorithm.split()[0], 0), r.algorithm, r.seed)
    ):
        instances.setdefault(record.instance, {}).setdefault(record.algorithm, []).append(record)
    return instances


def _cells(column: str, values: list[Any]) -> list[str]:
    """With enough digits that numbers which differ look different."""
    fewest, kind = _FEWEST_DIGITS.get(column, (4, "g"))
    distinct = {f"{each:.{_MOST_DIGITS}g}": each for each in values if isinstance(each, float)}
    for digits in range(fewest, _MOST_DIGITS + 1):
        if len({f"{each:.{digits}{kind}}" for each in distinct.values()}) == len(distinct):
            break
    return [
        ("" if math.isnan(each) else f"{each:.{digits}{kind}}")
        if isinstance(each, float)
        else str(each)
        for each in values
    ]


def _as_markdown(rows: list[Row]) -> str:
    if not rows:
        return "There is nothing to compare."
    body = zip(*(_cells(column, [row[column] for row in rows]) for column in rows[0]), strict=True)
    return "\n".join(f"| {' | '.join(line)} |" for line in [rows[0], ["---"] * len(rows[0]), *body])


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    if rows:
        writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return text.getvalue()
