"""Error statistics per function, and the rank-sum test of each rival against the control."""

import math
import statistics
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from ibeta_bench.arrays import Vector

FEV_COLUMNS = ["function", "algorithm", "runs", "mean", "std", "median", "best", "worst", "p", "sign"]
OUTCOMES = {"better": "+", "equal": "=", "worse": "-"}


def enough_runs(first: int, second: int, alpha: float) -> bool:
    """Whether samples of these sizes could differ significantly, were they wholly apart."""
    return first > 0 and second > 0 and 2 / math.comb(first + second, min(first, second, 600)) < alpha


def rank_sum(rival: Vector, control: Vector, alpha: float) -> tuple[float, str]:
    """The two-sided, tie-corrected p, and `+` if the rival's errors rank lower than the control's."""
    if min(rival.min(), control.min()) == max(rival.max(), control.max()):
        return 1.0, "="
    u, p = mannwhitneyu(rival, control, alternative="two-sided")
    # On tiny tied samples the normal approximation can give a p that no permutation of them reaches.
    if p >= alpha or not enough_runs(len(rival), len(control), alpha):
        return float(p), "="
    return float(p), "+" if u < len(rival) * len(control) / 2 else "-"


def fev_table(runs: pd.DataFrame, labels: Sequence[str], control: str, alpha: float) -> pd.DataFrame:
    """One row for each function and algorithm that has runs."""
    errors = runs["fev"].to_numpy()
    samples = {key: errors[rows] for key, rows in runs.groupby(["function", "algorithm"]).indices.items()}
    rows = []
    for function in sorted(runs["function"].unique()):
        for label in labels:
            if (sample := samples.get((function, label))) is None:
                continue
            tested = label != control and (function, control) in samples
            test = rank_sum(sample, samples[function, control], alpha) if tested else (np.nan, "")
            # In exact arithmetic: equal samples must tie in the ranks, and squares of 1e200 must not overflow.
            values = sample.tolist()
            mean, std = statistics.mean(values), statistics.stdev(values) if len(values) > 1 else np.nan
            rows.append((function, label, len(values), mean, std, np.median(sample), min(values), max(values), *test))
    return pd.DataFrame(rows, columns=FEV_COLUMNS)


def tally(fev: pd.DataFrame, rivals: Sequence[str]) -> pd.DataFrame:
    """On how many functions each rival is better than the control, equal to it, and worse."""
    counts = fev.groupby(["algorithm", "sign"]).size().to_dict()
    rows = [(label, *(counts.get((label, sign), 0) for sign in OUTCOMES.values())) for label in rivals]
    return pd.DataFrame(rows, columns=["algorithm", *OUTCOMES])


def tally_by_group(fev: pd.DataFrame, rivals: Sequence[str], groups: Mapping[str, range]) -> pd.DataFrame:
    rows = [
        (label, group, *counts)
        for group, functions in groups.items()
        if len(part := fev[fev["function"].isin(functions)])
        for label, *counts in tally(part, rivals).itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["algorithm", "group", *OUTCOMES])
