"""Error statistics per function, and Wilcoxon's two tests of each rival against the control."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu, rankdata, wilcoxon

from ibeta_bench.arrays import Vector

Samples = Mapping[tuple[int, str], Vector]
"""Final errors, by function and algorithm."""
FEV_COLUMNS = ["function", "algorithm", "runs", "mean", "std", "median", "best", "worst", "p", "sign", "feasible"]
OUTCOMES = {"better": "+", "equal": "=", "worse": "-"}
_MOST_COUNTED = 13
_SIDES: tuple[Literal["left", "right"], ...] = "left", "right"
_NONE = (np.nan,) * 5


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


def a12(rival: Vector, control: Vector) -> float:
    """Vargha and Delaney's effect size: the chance that a run of the rival has the lower error, with ties as half."""
    halves = sum(int(np.searchsorted(np.sort(rival), control, side).sum()) for side in _SIDES)
    return halves / (2 * len(rival) * len(control))


def exact_mean(sample: Vector) -> float:
    """The same for equal samples, whatever their order and size."""
    return float(statistics.mean(sample.tolist()))


def fev_table(
    samples: Samples, tests: Mapping[tuple[int, str], tuple[float, str]], runs: Mapping[tuple[int, str], int]
) -> pd.DataFrame:
    """One row for each sample, with its p and sign if it was tested. A sample holds the feasible runs alone."""
    rows = []
    for place, sample in samples.items():
        # In exact arithmetic, since squares of 1e200 overflow.
        std = statistics.stdev(sample.tolist()) if len(sample) > 1 else np.nan
        figures = (exact_mean(sample), std, np.median(sample), sample.min(), sample.max()) if len(sample) else _NONE
        rows.append((*place, runs[place], *figures, *tests.get(place, (np.nan, "")), len(sample)))
    return pd.DataFrame(rows, columns=FEV_COLUMNS)


def exact_signed_rank_p(differences: Vector, ranks: Vector) -> float:
    """Two-sided, from a count of all patterns of signs, so it holds with tied ranks too."""
    doubled = np.rint(2 * ranks).astype(np.int64)
    patterns = np.zeros(doubled.sum() + 1)
    patterns[0] = 1
    for rank in doubled[differences != 0]:
        patterns = (patterns + np.roll(patterns, rank)) / 2
    smaller_sum = min(doubled[differences > 0].sum(), doubled[differences < 0].sum())
    return min(1.0, float(2 * patterns[: smaller_sum + 1].sum() / patterns.sum()))


def _signed_rank_p(differences: Vector, ranks: Vector) -> float:
    """SciPy's. For few differences with ties it tries every pattern of signs, which is far faster to count."""
    if len(differences) > _MOST_COUNTED and differences.any():
        return float(wilcoxon(differences, zero_method="zsplit").pvalue)
    return exact_signed_rank_p(differences, ranks)


def signed_rank(leads: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    """From each rival's mean errors less the control's. R+ is the control's, and zeros are split evenly."""
    rows = []
    for label, lead in leads.items():
        if len(differences := np.array(lead)):
            ranks = rankdata(np.abs(differences))
            r_plus = float(ranks @ (np.sign(differences) + 1) / 2)
            rows.append((label, r_plus, float(ranks.sum()) - r_plus, _signed_rank_p(differences, ranks)))
    return pd.DataFrame(rows, columns=["algorithm", "r_plus", "r_minus", "p"])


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
