"""The user's box, as the search sees it."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.problems.problem import HIGH, LOW


class Scaling:
    """Drops the fixed coordinates, and scales the others by powers of two to about the width of the CEC box.

    iBetaCOBL's diversity and threshold depend on the box's width, and were chosen for that one. A power of two
    changes no digit, and no sum of the scaled numbers can overflow.
    """

    def __init__(self, bounds: ArrayLike | Bounds) -> None:
        pairs = np.column_stack((bounds.lb, bounds.ub)) if isinstance(bounds, Bounds) else np.array(bounds, np.float64)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
            raise ValueError(f"bounds must be a list of (low, high) pairs, not of shape {pairs.shape}")
        for j, (low, high) in enumerate(pairs):
            if not (math.isfinite(low) and math.isfinite(high) and low <= high):
                raise ValueError(f"bounds[{j}] is ({low}, {high}); both must be finite, with low <= high")
        self._least, self._most = pairs.T.astype(np.float64)
        self._free = self._least < self._most
        least, most = self._least[self._free], self._most[self._free]
        magnitude = np.frexp(np.maximum(np.abs(least), np.abs(most)))[1]
        width = np.ldexp(most, -magnitude) - np.ldexp(least, -magnitude)
        self._exponents = magnitude + np.rint(np.log2(width / (HIGH - LOW))).astype(magnitude.dtype)
        self.low: Vector = np.ldexp(least, -self._exponents)
        self.high: Vector = np.ldexp(most, -self._exponents)

    def restore(self, scaled: Matrix) -> Matrix:
        points = np.tile(self._least, (len(scaled), 1))
        points[:, self._free] = np.ldexp(scaled, self._exponents)
        # A bound far smaller than its partner can underflow in the scaling.
        return np.clip(points, self._least, self._most)

    def scaled(self, x0: ArrayLike) -> Vector:
        point = np.asarray(x0, np.float64)
        if point.shape != self._least.shape or not ((point >= self._least) & (point <= self._most)).all():
            raise ValueError(f"x0 must be one point of shape {self._least.shape}, inside the bounds")
        return np.clip(np.ldexp(point[self._free], -self._exponents), self.low, self.high)
