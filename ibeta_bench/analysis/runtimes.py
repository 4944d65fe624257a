"""What follows from the evaluations at which runs reached their targets, as COCO defines it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ibeta_bench.analysis.curves import Curve
from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.store.results import Results

ERT_COLUMNS = ["function", "algorithm", "target", "ert", "successes", "runs"]
_ECDF_POINTS = 200


def ert_table(results: Results, rows: Mapping[tuple[int, str], Indices]) -> pd.DataFrame:
    """All evaluations until the target, those of runs that missed it included, for each run that reached it."""
    found: list[tuple[object, ...]] = []
    for place, own in rows.items() if results.runtimes is not None else ():
        assert results.runtimes is not None
        runtimes, spent = results.runtimes[own], results.runs["evaluations"].iloc[own].to_numpy(np.float64)
        totals, successes = np.minimum(runtimes, spent[:, None]).sum(axis=0), np.isfinite(runtimes).sum(axis=0)
        for target, total, count in zip(results.suite.targets, totals.tolist(), successes.tolist(), strict=True):
            found.append((*place, target, total / count if count else np.inf, count, len(own)))
    return pd.DataFrame(found, columns=ERT_COLUMNS)


def targets_reached(runtimes_by_function: Sequence[Matrix], budget: int) -> Curve:
    """The share of (run, target) pairs reached, each function weighing the same, at log-spaced evaluations."""
    counts = np.unique(np.geomspace(1, budget, _ECDF_POINTS).round())
    shares = [np.searchsorted(np.sort(each, axis=None), counts, "right") / each.size for each in runtimes_by_function]
    return Curve(counts / budget, np.mean(shares, axis=0))
