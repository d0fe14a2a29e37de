"""One invocation from start to end. It only wires the parts together."""

from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import IslandError
from island_iaeda.formats.tours import write_tour
from island_iaeda.island import Budget, Island
from island_iaeda.islands import loop
from island_iaeda.islands.algorithms import new_island
from island_iaeda.islands.archipelago import Archipelago
from island_iaeda.islands.checkpoint_store import Store
from island_iaeda.islands.checkpoints import Checkpoints, best_tour
from island_iaeda.islands.memory import available_bytes
from island_iaeda.islands.setup import Setup, set_up, shared_layout
from island_iaeda.islands.signals import Alarm
from island_iaeda.islands.stop import PAUSES, Census, Clock, Stop
from island_iaeda.islands.stopwatch import Stopwatch
from island_iaeda.islands.warm_up import warm_up
from island_iaeda.job import Job, PathLike
from island_iaeda.problem.graph import Layout, build_graph
from island_iaeda.problem.known import best_known, gap_percent
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.result import Result


def run_job(
    instance: Problem | PathLike | None,
    job: Job,
    archipelago: Archipelago,
    observer: Observer,
    clock: Clock,
    alarm: Alarm,
) -> Result:
    store = Store(job.checkpoint, observer.warning) if job.checkpoint else None
    with set_up(instance, job, store, archipelago) as (setup, reader):
        compiling = warm_up(setup.settings.algorithm, archipelago, observer, alarm)
        clock.credit = setup.earlier_seconds - compiling
        layout = shared_layout(setup, reader, archipelago)
        island = _new_island(setup, job, layout, archipelago)
        checkpoints = Checkpoints(store, job.checkpoint_every, setup, layout, island, archipelago)
        if setup.earlier_islands:
            checkpoints.restore(reader)
        observer.notice(_opening(setup, island, archipelago.size))
        known, watch = best_known(setup.problem), Stopwatch()

        def between_steps(census: Census) -> None:
            length, gap = census.length, gap_percent(census.length, known)
            generation, population = island.generation, island.population
            observer.progress(
                Progress(census.seconds, generation, population, length, gap, setup.limits)
            )
            if checkpoints.is_due(census):
                watch.start("saving")
                tour = best_tour(island, archipelago, layout, census)
                if failure := checkpoints.save(census, tour, stop_reason=""):
                    observer.warning(f"{failure}. Searching on, and will try again.")

        stop = Stop(setup.limits, job.stop_after, clock, alarm)
        census, reason = loop.run(island, archipelago, setup.settings, stop, watch, between_steps)
        tour = best_tour(island, archipelago, layout, census)
        watch.start("saving")
        failures = [_write_tour(job.output, setup.problem, tour, archipelago)]
        if job.save_at_the_end or reason in PAUSES:
            failures.append(checkpoints.save(census, tour, reason))
    if any(failures):
        raise IslandError("; ".join(filter(None, failures)))
    return Result(
        tour=tour,
        name=setup.problem.name,
        cities=setup.problem.cities,
        length=census.length,
        best_known=known,
        gap_percent=gap_percent(census.length, known),
        generations=island.generation,
        seconds=census.seconds,
        seed=setup.settings.seed,
        islands=archipelago.size,
        population=island.population,
        algorithm=setup.settings.algorithm,
        stop_reason=reason,
        time_spent=watch.mean(archipelago),
    )


def _new_island(setup: Setup, job: Job, layout: Layout, archipelago: Archipelago) -> Island:
    memory = archipelago.gather(available_bytes() // archipelago.ranks_on_this_host()).min()
    budget = Budget(setup.limits, archipelago.size, int(memory))
    with archipelago.jointly():
        graph = build_graph(setup.problem, layout)
        return new_island(graph, setup.settings, budget, archipelago.rank, job.variant)


def _opening(setup: Setup, island: Island, islands: int) -> str:
    problem, settings = setup.problem, setup.settings
    resumed = f", resumed at generation {island.generation}" if setup.earlier_islands else ""
    return (
        f"{problem.name}: {problem.cities} cities, {settings.algorithm} on {islands} "
        f"island{'s' * (islands > 1)}, seed {settings.seed}{resumed}"
    )


def _write_tour(
    path: Path | None, problem: Problem, tour: Ints, archipelago: Archipelago
) -> str | None:
    """Returns why it failed rather than raising, so that the checkpoint is still written."""
    failure = None
    if path is not None and archipelago.leader:
        try:
            write_tour(path, problem, tour)
        except IslandError as error:
            failure = str(error)
    return archipelago.share(failure)
