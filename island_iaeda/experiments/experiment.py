"""An experiment from start to end. Only rank 0 needs the instances and the folder."""

import contextlib
import dataclasses
import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from island_iaeda.algorithm import algorithm_named
from island_iaeda.algorithms import ALGORITHMS, DEFAULT_ALGORITHM
from island_iaeda.arrays import Floats
from island_iaeda.errors import InputError
from island_iaeda.experiments.comparisons import idle_comparisons
from island_iaeda.experiments.forecast import likely_seconds, roughly
from island_iaeda.experiments.records import (
    Record,
    Trial,
    new_record,
    note_command,
    read_records,
    write_record,
)
from island_iaeda.experiments.report import keep_foreign_files, write_report
from island_iaeda.farm.dispatch import dispatch
from island_iaeda.farm.tasks import (
    Serving,
    checkpoint_in,
    claim_folder,
    forget_checkpoint,
    run_task,
)
from island_iaeda.formats.instances import read_instance
from island_iaeda.job import Job, plan
from island_iaeda.options.table import applies
from island_iaeda.printable import printable
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.reports.progress import counted
from island_iaeda.runtime.broadcasts import broadcast_problem
from island_iaeda.runtime.warm_up import WarmUp
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

Ended = tuple[Record, list[Floats]]
"""With its islands' traces."""


@dataclass(frozen=True)
class Design:
    instances: list[str]
    inputs: dict[str, Any]  # how to read them
    algorithms: list[str]  # by name, or as MODULE:VARIANT
    runs: int  # with the seeds 1 to this
    options: dict[str, Any]  # of `solve`, for every run
    compared: list[dict[str, Any]]  # changes to those, each tried beside the unchanged
    folder: Path
    command: str

    @cached_property
    def by_name(self) -> dict[str, str]:
        """Each algorithm as it was given. A user's own variant goes by the name that it has."""
        names = {plan(algorithm=each).chosen["algorithm"]: each for each in self.algorithms}
        if len(names) < len(self.algorithms) or any(len(name.split()) != 1 for name in names):
            raise InputError("each variant needs a name of its own, of one word")
        return names

    def job(self, contender: str, **more: Any) -> Job:
        algorithm = self.by_name[contender.split()[0]]
        return plan(algorithm=algorithm, **self.contenders[contender], **more)

    @cached_property
    def contenders(self) -> dict[str, dict[str, Any]]:
        """The options of each algorithm under each change that applies to it, by a label."""
        found = {}
        for algorithm, change in itertools.product(self.by_name, [{}, *self.compared]):
            if all(applies(name, algorithm) for name in change):
                words = (_as_word(name, value) for name, value in change.items())
                options = {k: v for k, v in self.options.items() if applies(k, algorithm)}
                found[" ".join([algorithm, *words])] = options | change
        return found

    def check(self, warn: Callable[[str], None]) -> None:
        for label in self.contenders:
            self.job(label)
        for change in self.compared:
            if not any(all(applies(name, each) for name in change) for each in self.algorithms):
                raise InputError(f"--compare {' '.join(change)} applies to none of the algorithms")
        for text in idle_comparisons(self.contenders):
            warn(text)


def _as_word(name: str, value: Any) -> str:
    return f"{name.replace('_', '-')}={value if isinstance(value, str) else format(value, 'g')}"


def rehearse(design: Design, ranks: int, observer: Observer) -> list[str]:
    """Check all input, but take no lock and write nothing. Returns what was read and would run."""
    design.check(observer.warning)
    problems = _load(design)
    trials = _trials_left(design, problems)
    return [
        *(f"read {problem.describe()}" for problem in problems.values()),
        f"would do {counted(len(trials), 'run')} of "
        f"{', '.join(design.contenders)}, with the seeds 1 to {design.runs}, in {design.folder}",
        _forecast(design, problems, trials, ranks),
    ]


def _forecast(design: Design, problems: dict[str, Problem], trials: list[Trial], ranks: int) -> str:
    jobs = {label: design.job(label) for label in design.contenders}
    counts = Counter((trial.instance, trial.algorithm) for trial in trials)
    runs = [(likely_seconds(problems[name], jobs[label]), n) for (name, label), n in counts.items()]
    seconds = max([sum(each * n for each, n in runs) / ranks, *(each for each, _ in runs)])
    return (
        f"{counted(len(trials), 'run')} on {counted(ranks, 'rank')}: likely to take about "
        f"{roughly(seconds)}"
    )


def report_so_far(design: Design, observer: Observer) -> str:
    """Safe while the experiment runs."""
    if not (design.folder / "runs").is_dir():
        raise InputError(f"{design.folder}: holds no experiment")
    keep_foreign_files(design.folder, observer)
    return write_report(design.folder, _load(design), observer)


def run_experiment(
    design: Design, world: Communicator, observer: Observer, stop_flag: StopFlag
) -> tuple[Request, str | None]:
    """Returns what stopped it early, if anything did. If nothing did, rank 0 gets the summary."""
    design.check(observer.warning)
    problems: dict[str, Problem] = {}
    trials, summary = [], None
    with contextlib.ExitStack() as held:
        with world.collective_errors():
            if world.is_root:
                problems = _load(design)
                held.enter_context(claim_folder(design.folder, observer.warning))
                trials = _trials_left(design, problems)
                keep_foreign_files(design.folder, observer)
                note_command(design.folder, design.command)
                observer.notice(_forecast(design, problems, trials, world.size))
        names = world.broadcast(list(problems))
        problems = {name: broadcast_problem(problems.get(name), world) for name in names}
        warm_up = WarmUp(world, observer, stop_flag)
        for algorithm in design.by_name:
            kinds = (algorithm_named(algorithm, problem) for problem in problems.values())
            warm_up.compile_together([name for each in kinds for name in each.kernels(None)])
        request = _run_all(design, problems, trials, world, observer, stop_flag)
        with world.collective_errors():
            if world.is_root:
                summary = write_report(design.folder, problems, observer)
    return request, None if request else summary


def _load(design: Design) -> dict[str, Problem]:
    """By file name, since a NAME line does not identify an instance."""
    problems = {}
    for instance in design.instances:
        name = Path(instance).name.removesuffix(".gz")
        name = printable(name.rpartition(".")[0] or name)
        if name in problems:
            raise InputError(f"{instance}: the experiment already has an instance called {name}")
        problems[name] = read_instance(instance, design.inputs)
    return problems


def _trials_left(design: Design, problems: dict[str, Problem]) -> list[Trial]:
    """Seed by seed, so that a part of an experiment is a whole smaller one."""
    records = [record for record in read_records(design.folder) if record.instance in problems]
    for record in records:
        other = None
        if record.fingerprint != problems[record.instance].fingerprint:
            other = f"on another instance called {record.instance}"
        elif record.options != design.contenders.get(record.algorithm, record.options):
            other = f"of {record.algorithm} on {record.instance} with the options {record.options}"
        if other:
            raise InputError(f"{design.folder}: holds runs {other}. Name another folder.")
    done = {record.trial for record in records}
    largest_first = sorted(problems, key=lambda name: -problems[name].cities)
    grid = itertools.product(range(1, design.runs + 1), largest_first, design.contenders)
    trials = (Trial(name, algorithm, seed) for seed, name, algorithm in grid)
    return [trial for trial in trials if trial not in done and _suits(design, problems, trial)]


def _suits(design: Design, problems: dict[str, Problem], trial: Trial) -> bool:
    """Only ia-eda takes rules. Unless another was asked for by name, it runs alone on them."""
    is_default = trial.algorithm.split()[0] == DEFAULT_ALGORITHM
    return is_default or problems[trial.instance].is_plain or design.algorithms != list(ALGORITHMS)


def _run_all(
    design: Design,
    problems: dict[str, Problem],
    trials: list[Trial],
    world: Communicator,
    observer: Observer,
    stop_flag: StopFlag,
) -> Request:
    grid = itertools.product(problems, design.contenders)
    total = design.runs * sum(_suits(design, problems, Trial(*each, 1)) for each in grid)
    count = itertools.count(total - len(trials) + 1)
    runs_on_host = world.ranks_on_this_host()

    def run(trial: Trial, between_steps: Callable[[], None]) -> Ended | None:
        problem, options = problems[trial.instance], design.contenders[trial.algorithm]
        job = design.job(trial.algorithm, seed=trial.seed)
        job = dataclasses.replace(job, runs_on_host=runs_on_host)
        checkpoint = checkpoint_in(design.folder, trial.stem)
        result = run_task(problem, job, checkpoint, Serving(between_steps), stop_flag)
        return (new_record(trial, problem, options, result), result.traces) if result else None

    def keep(ended: Ended) -> None:
        record, traces = ended
        write_record(design.folder, record, traces)
        forget_checkpoint(checkpoint_in(design.folder, record.trial.stem))
        observer.notice(
            f"{next(count)} of {total}: {record.instance}, {record.algorithm}, "
            f"seed {record.seed}: length {record.length} in {record.seconds:.1f} s"
        )

    return dispatch(trials, run, keep, world, stop_flag)
