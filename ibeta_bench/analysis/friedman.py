"""Friedman's test with Hochberg's procedure, as in García, Fernández, Luengo and Herrera (2010)."""

import math

import numpy as np
import pandas as pd
from scipy.stats import chi2, norm, rankdata

from ibeta_bench.arrays import Vector

FRIEDMAN_COLUMNS = ["algorithm", "mean_rank", "z", "p", "p_hochberg", "significant", "chi2", "friedman_p"]


def hochberg(p: Vector) -> Vector:
    """Step-up adjustment: from the largest p down, the i-th is multiplied by i and never exceeds the one before."""
    order = np.argsort(-p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.minimum.accumulate(p[order] * np.arange(1, len(p) + 1))
    return adjusted


def _standard_error(algorithms: int, functions: int) -> float:
    return math.sqrt(algorithms * (algorithms + 1) / (6 * functions))


def enough_functions(algorithms: int, functions: int, alpha: float) -> bool:
    """Whether the first and the last could differ significantly, were they so on every function."""
    return bool(2 * norm.sf((algorithms - 1) / _standard_error(algorithms, functions)) < alpha)


def friedman(means: pd.DataFrame, control: str, alpha: float) -> pd.DataFrame:
    """`means` has a row for each function and a column for each algorithm; lower is better.

    χ² has no tie correction. The table is empty without a function or a second algorithm.
    """
    n, k = means.shape
    if n == 0 or k < 2:
        return pd.DataFrame(columns=FRIEDMAN_COLUMNS)
    ranks = rankdata(means.to_numpy(np.float64), axis=1).mean(axis=0)
    statistic = 12 * n / (k * (k + 1)) * ((ranks - (k + 1) / 2) ** 2).sum()
    rivals = np.array([label != control for label in means.columns])
    z = np.where(rivals, (ranks - ranks[~rivals][0]) / _standard_error(k, n), np.nan)
    p, adjusted = 2 * norm.sf(np.abs(z)), np.full(k, np.nan)
    adjusted[rivals] = hochberg(p[rivals])
    columns = list(means.columns), ranks, z, p, adjusted, adjusted < alpha, statistic, chi2.sf(statistic, k - 1)
    return pd.DataFrame(dict(zip(FRIEDMAN_COLUMNS, columns, strict=True)))


def critical_difference(algorithms: int, functions: int, alpha: float) -> float:
    """Bonferroni and Dunn's: a mean rank this far from the control's is significant by Hochberg's procedure too."""
    return float(norm.isf(alpha / 2 / (algorithms - 1))) * _standard_error(algorithms, functions)
