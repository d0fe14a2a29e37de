"""How a job differs from the run that it resumes."""

from collections.abc import Iterator

from island_iaeda.checkpoint.hdf5 import Head
from island_iaeda.job import Job
from island_iaeda.options.kinds import flag
from island_iaeda.problem.problem import Problem


def surprises(head: Head, job: Job) -> Iterator[str]:
    """What a user who resumes may not expect."""
    summary, saved, given = head.summary, head.limits, job.limits
    used = {"time_limit": round(summary.seconds, 1), "generations": summary.generation}
    for name, spent in used.items():
        old, new = getattr(saved, name), getattr(given, name)
        if given and old is not None and new is None:
            yield f"the limits that are given replace its {flag(name)} of {old:g}"
        elif new is not None and new != old and (new <= spent or new < (old or 0)):
            before = "its limits" if old is None else f"its limit of {old:g}"
            ends = f" It has used {spent:g}, so it ends now." if new <= spent else ""
            yield f"{flag(name)} {new:g} replaces {before}, and counts from the run's start.{ends}"


def conflict(head: Head, problem: Problem, job: Job) -> str | None:
    if cause := other_instance(head.problem, problem):
        return cause
    for name, wanted in job.chosen.items():
        if name != "islands" and (used := getattr(head.settings, name)) != wanted:
            start = f"no {flag(name)}" if used is None else f"{flag(name)} {used}"
            return f"it was started with {start}, not {wanted}"
    return None


def other_instance(saved: Problem, problem: Problem) -> str | None:
    if saved.fingerprint == problem.fingerprint:
        return None
    kind = "an open path" if saved.open else "a closed tour"
    return f"it is a run on another instance ({kind} of {saved.name}, {saved.cities} cities)"
