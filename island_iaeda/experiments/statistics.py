"""The paper's Tables III to VI, and time to target, as rows for the runs on one instance."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats

from island_iaeda.arrays import Floats
from island_iaeda.experiments.records import Record
from island_iaeda.runtime.traces import BEST, SECONDS

Runs = dict[str, list[Record]]
"""By algorithm."""
Row = dict[str, Any]


def reference(runs: Runs) -> tuple[float, str]:
    """The length that deviations are from, and what it is."""
    records = list(itertools.chain(*runs.values()))
    if records[0].best_known is not None:
        return records[0].best_known, "best known"
    return min(record.length for record in records), "best found"


def summary(runs: Runs) -> Iterator[Row]:
    """PDM and PDB are Eqs. 7 and 8."""
    base, kind = reference(runs)
    for algorithm, records in runs.items():
        lengths = np.array([record.length for record in records])
        yield {
            "algorithm": algorithm,
            "runs": len(records),
            "generations": round(np.mean([record.generations for record in records])),
            "pdm": 100 * (lengths.mean() - base) / (abs(base) or math.nan),
            "pdb": 100 * (lengths.min() - base) / (abs(base) or math.nan),
            "mean": lengths.mean(),
            "sd": lengths.std(ddof=1) if len(lengths) > 1 else math.nan,
            "seconds": np.mean([record.seconds for record in records]),
            "reference": f"{base} ({kind})",
        }


def _by_seed(*samples: list[Record]) -> np.ndarray:
    """Lengths as [sample, seed], for the seeds that all samples have."""
    lengths = [{record.seed: record.length for record in sample} for sample in samples]
    seeds = sorted(set(lengths[0]).intersection(*lengths))
    return np.array([[each[seed] for seed in seeds] for each in lengths], float)


def wilcoxon(runs: Runs) -> list[Row]:
    """Each pair's test, and its p after Holm's correction for all pairs on this instance."""
    rows, highest = list(_signed_ranks(runs)), 0.0
    for k, row in enumerate(sorted(rows, key=lambda row: row["p"])):
        row["p_holm"] = highest = max(highest, min((len(rows) - k) * row["p"], 1.0))
    return rows


def _signed_ranks(runs: Runs) -> Iterator[Row]:
    """R+ sums the ranks of the seeds on which `algorithm` is shorter. Ties are split evenly."""
    for versus, algorithm in itertools.combinations(runs, 2):
        ours, theirs = _by_seed(runs[algorithm], runs[versus])
        lead = theirs - ours
        ranks = stats.rankdata(abs(lead))
        plus = ranks[lead > 0].sum() + ranks[lead == 0].sum() / 2
        yield {
            "algorithm": algorithm,
            "versus": versus,
            "pairs": len(lead),
            "r_plus": plus,
            "r_minus": ranks.sum() - plus,
            "p": stats.wilcoxon(lead, zero_method="zsplit").pvalue if lead.any() else 1.0,
        }


def friedman(runs: Runs) -> Iterator[Row]:
    """Mean ranks over the seeds, where 1 is the shortest. The test needs three algorithms."""
    lengths = _by_seed(*runs.values())
    if lengths.size:
        testable = len(runs) >= 3 and (lengths != lengths[0]).any()
        p = stats.friedmanchisquare(*lengths).pvalue if testable else math.nan
        for algorithm, rank in zip(runs, stats.rankdata(lengths, axis=0).mean(axis=1), strict=True):
            yield {"algorithm": algorithm, "seeds": lengths.shape[1], "mean_rank": rank, "p": p}


def time_to_target(runs: Runs, traces: Callable[[Record], Floats]) -> Iterator[Row]:
    """To the user's target or, with none, to the longest result and to the reference."""
    records = list(itertools.chain(*runs.values()))
    given = {record.options["target"] for record in records if "target" in record.options}
    targets = sorted(given or {max(each.length for each in records), reference(runs)[0]})[::-1]
    for target, (algorithm, records) in itertools.product(targets, runs.items()):
        times = np.array([_seconds_to(target, record, traces(record)) for record in records])
        reached, spent = np.isfinite(times), np.fmin(times, [each.seconds for each in records])
        yield {
            "algorithm": algorithm,
            "target": target,
            "runs": len(records),
            "reached": int(reached.sum()),
            "median_seconds": float(np.median(times)),
            "expected_seconds": spent.sum() / reached.sum() if reached.any() else math.inf,
        }


def _seconds_to(target: float, record: Record, traces: Floats) -> float:
    """A trace has real lengths as the search rounded them, so the result decides whether at all."""
    if record.length > target:
        return math.inf
    best = traces[..., BEST]
    return float(traces[..., SECONDS][best <= max(target, best.min())].min())
