"""A user's bounds and integers, and the box in which they are searched."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import InputError


def _pairs(bounds: "ArrayLike | scipy.optimize.Bounds") -> Matrix:
    try:
        pairs = np.array(
            np.column_stack((bounds.lb, bounds.ub)) if isinstance(bounds, scipy.optimize.Bounds) else bounds, np.float64
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must be a list of (low, high) pairs of numbers: {error}") from None
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise InputError(f"bounds must be a list of (low, high) pairs, not of shape {pairs.shape}")
    for j, (low, high) in enumerate(pairs):
        if not (math.isfinite(low) and math.isfinite(high) and low <= high):
            raise InputError(f"bounds[{j}] is ({low}, {high}); both must be finite, with low <= high")
    return pairs


class Space:
    """An integer in [a, b] is searched in [a − ½, b + ½], so that each has the same room. Fixed coordinates are not.

    Attributes:
        least, most: the limits of each coordinate.
        low, high: the box that a search sees.
    """

    def __init__(self, bounds: "ArrayLike | scipy.optimize.Bounds", integrality: ArrayLike | None = None) -> None:
        pairs = _pairs(bounds)
        flags = np.asarray(False if integrality is None else integrality)
        if flags.shape not in ((), (1,), (len(pairs),)) or not all(flag in (0, 1) for flag in flags.flat):
            raise InputError(f"integrality must be one True or False for each of the {len(pairs)} coordinates")
        self.is_integer = np.broadcast_to(flags.astype(bool), len(pairs))
        self.least: Vector = np.where(self.is_integer, np.ceil(pairs[:, 0]) + 0.0, pairs[:, 0])
        self.most: Vector = np.where(self.is_integer, np.floor(pairs[:, 1]), pairs[:, 1])
        for j in np.flatnonzero(self.least > self.most):
            raise InputError(f"bounds[{j}] is ({pairs[j, 0]}, {pairs[j, 1]}), which holds no integer. Widen it")
        self.is_free = self.least < self.most
        self.low: Vector = (self.least - 0.5 * self.is_integer)[self.is_free]
        self.high: Vector = np.where(self.is_integer, self.most + 0.5, self.most)[self.is_free]

    def rounded(self, points: Matrix) -> Matrix:
        """Of all coordinates. The result is a copy."""
        if not self.is_integer.any():
            return points.copy()
        return np.where(self.is_integer, np.clip(np.floor(points + 0.5), self.least, self.most), points)

    def restore(self, searched: Matrix) -> Matrix:
        """From the box that a search sees to the user's points."""
        points = np.tile(self.least, (len(searched), 1))
        points[:, self.is_free] = searched
        return self.rounded(points)
