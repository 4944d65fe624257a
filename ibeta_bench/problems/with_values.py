"""Problems whose results are values, not errors: they may have constraints, integers, and no known optimum."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.problems.keys import LEAST_INFEASIBLE, violation_of
from ibeta_bench.problems.problem import BaseProblem, Found
from ibeta_bench.problems.space import Space


class ValueProblem(BaseProblem):
    """A search gets keys for the points of its own box. A user gets the objective."""

    _space: Space
    _is_constrained: bool

    @abstractmethod
    def _objective(self, points: Matrix) -> Vector:
        """The points have all their coordinates, and their integers are rounded. So do those of `_limits`."""

    @abstractmethod
    def _limits(self, points: Matrix) -> Matrix: ...

    def __call__(self, points: ArrayLike) -> Any:
        values = self._objective(self._space.rounded(self._batch(points)))
        return float(values[0]) if np.ndim(points) == 1 else values

    def constraints(self, points: ArrayLike) -> Any:
        """The numbers that must be ≤ 0: shape (m,) for one point, or (n, m)."""
        g = self._limits(self._space.rounded(self._batch(points)))
        return g[0] if np.ndim(points) == 1 else g

    def _search_box(self) -> list[Vector]:
        return [self._space.low.copy(), self._space.high.copy()]

    def _feasible_values(self, keys: Vector) -> Vector:
        return np.where(keys < (LEAST_INFEASIBLE if self._is_constrained else np.inf), keys, np.inf)

    def _measured(self, point: Vector) -> tuple[float, Vector]:
        """The value and the constraints at a run's best point."""
        return self(point), self.constraints(point)

    def _found(self, key: float, point: Vector) -> Found:
        value, g = self._measured(point := self._space.restore(point[None])[0])
        violation = violation_of(g)
        if not violation and not math.isfinite(value):
            # A run without any finite value has no place in a mean either.
            return Found(point, math.nan, math.inf)
        return Found(point, value, violation)
