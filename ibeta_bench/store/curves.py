"""A run's curve: its trace and its checkpoints, in one row."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.problems.suite import Suite, trace_counts


class CurveLayout(NamedTuple):
    suite: Suite
    dimension: int
    shares: Vector
    """Of the budget, for each column."""
    trace_columns: Indices
    checkpoint_columns: Indices

    def evaluations(self, budget: int | None) -> Indices:
        """For each column, in a run of this budget; by default the suite's."""
        budget = budget or self.suite.budget(self.dimension)
        counts = np.empty(len(self.shares), np.int64)
        counts[self.trace_columns] = trace_counts(budget)
        counts[self.checkpoint_columns] = self.suite.checkpoints(self.dimension, budget)
        return counts

    def from_blobs(self, traces: list[bytes | None], checkpoints: list[bytes | None]) -> Matrix:
        curves = np.full((len(traces), len(self.shares)), np.nan)
        for blobs, columns in ((traces, self.trace_columns), (checkpoints, self.checkpoint_columns)):
            known = [row for row, blob in enumerate(blobs) if blob]
            numbers = np.frombuffer(b"".join(filter(None, blobs)), "<f8")
            curves[np.ix_(known, columns.tolist())] = numbers.reshape(len(known), len(columns))
        return curves


@cache
def curve_layout(suite: Suite, dimension: int) -> CurveLayout:
    budget = suite.budget(dimension)
    traced, checkpoints = trace_counts(budget), suite.checkpoints(dimension)
    counts = np.union1d(traced, checkpoints)
    return CurveLayout(suite, dimension, counts / budget, counts.searchsorted(traced), counts.searchsorted(checkpoints))
