"""The user's box, as the search sees it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.problems.problem import HIGH, LOW
from ibeta_bench.problems.space import Space


class Scaling:
    """Scales the box of a `Space` by powers of two to about the width of the CEC box.

    iBetaCOBL's diversity and threshold depend on the box's width, and were chosen for that one. A power of two
    changes no digit, and no sum of the scaled numbers can overflow.
    """

    def __init__(self, bounds: ArrayLike | Bounds, integrality: ArrayLike | None = None) -> None:
        self._space = Space(bounds, integrality)
        least, most = self._space.low, self._space.high
        magnitude = np.frexp(np.maximum(np.abs(least), np.abs(most)))[1]
        width = np.ldexp(most, -magnitude) - np.ldexp(least, -magnitude)
        self._exponents = magnitude + np.rint(np.log2(width / (HIGH - LOW))).astype(magnitude.dtype)
        self.low: Vector = np.ldexp(least, -self._exponents)
        self.high: Vector = np.ldexp(most, -self._exponents)

    def restore(self, scaled: Matrix) -> Matrix:
        # A bound far smaller than its partner can underflow in the scaling.
        return self._space.restore(np.clip(np.ldexp(scaled, self._exponents), self._space.low, self._space.high))

    def scaled(self, points: Matrix, name: str) -> Matrix:
        space, margin = self._space, 0.5 * self._space.is_integer
        if (
            points.shape[1:] != margin.shape
            or not ((points >= space.least - margin) & (points <= space.most + margin)).all()
        ):
            raise ValueError(f"{name} must be one point of shape {margin.shape}, inside the bounds")
        return np.ascontiguousarray(np.clip(np.ldexp(points[:, space.is_free], -self._exponents), self.low, self.high))
