"""What the figures plot, from the runs' traces."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import Matrix, Vector

TARGETS = 10.0 ** np.linspace(-8, 4, 61)
"""Five errors a decade, from 1e-8 to 1e4."""


class Curve(NamedTuple):
    shares: Vector
    """Of the budget."""
    values: Matrix


def quartiles(shares: Vector, traces: Matrix) -> Curve:
    """The lower quartile, the median and the upper quartile, wherever every run's error is known.

    A run that is still infeasible has ∞, so the curve starts when three quarters of the runs are feasible.
    """
    upper = np.sort(traces, axis=0)[math.ceil(0.75 * (len(traces) - 1))]
    known = ~np.isnan(traces).any(axis=0) & (upper < np.inf)
    return Curve(shares[known], np.quantile(np.minimum(traces, upper)[:, known], (0.25, 0.5, 0.75), axis=0))


def targets_reached(shares: Vector, traces_by_function: Sequence[Matrix]) -> Curve:
    """The share of (run, target) pairs reached, each function weighing the same."""
    known = np.all([~np.isnan(traces).any(axis=0) for traces in traces_by_function], axis=0)
    missed = [np.searchsorted(TARGETS, traces[:, known]).mean(axis=0) for traces in traces_by_function]
    return Curve(shares[known], 1 - np.mean(missed, axis=0) / len(TARGETS))
