"""Friedman's test with Hochberg's procedure, as in García, Fernández, Luengo and Herrera (2010)."""

import math

import numpy as np
import pandas as pd
from scipy.stats import chi2, norm, rankdata

from ibeta_bench.arrays import Vector

FRIEDMAN_COLUMNS = ["algorithm", "mean_rank", "z", "p", "p_hochberg", "significant", "chi2", "friedman_p", "p_holm"]


def hochberg(p: Vector) -> Vector:
    """Step-up adjustment: from the largest p down, the i-th is multiplied by i and never exceeds the one before."""
    order = np.argsort(-p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.minimum.accumulate(p[order] * np.arange(1, len(p) + 1))
    return adjusted


def holm(p: Vector) -> Vector:
    """Step-down adjustment: from the smallest p up, each is multiplied by the number left, and is at least the last."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1.0)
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
    p, (adjusted, by_holm) = 2 * norm.sf(np.abs(z)), np.full((2, k), np.nan)
    adjusted[rivals], by_holm[rivals] = hochberg(p[rivals]), holm(p[rivals])
    columns = (
        list(means.columns),
        ranks,
        z,
        p,
        adjusted,
        adjusted < alpha,
        statistic,
        chi2.sf(statistic, k - 1),
        by_holm,
    )
    return pd.DataFrame(dict(zip(FRIEDMAN_COLUMNS, columns, strict=True)))


def critical_difference(algorithms: int, functions: int, alpha: float) -> float:
    """Bonferroni and Dunn's: a mean rank this far from the control's is significant by Hochberg's procedure too."""
    return float(norm.isf(alpha / 2 / (algorithms - 1))) * _standard_error(algorithms, functions)
