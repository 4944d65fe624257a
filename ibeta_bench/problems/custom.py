"""A problem of the user's own."""

import math
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from numbers import Real
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import InputError, PluginError, PluginMisuse
from ibeta_bench.names import check_label, quoted
from ibeta_bench.problems.calling import Call, Constraints, Exhausted, never_square, place_of
from ibeta_bench.problems.keys import keys_of
from ibeta_bench.problems.problem import Found
from ibeta_bench.problems.space import Space
from ibeta_bench.problems.with_values import ValueProblem

__all__ = ["CustomProblem"]
_LARGEST_BOUND = 1e150
"""The variants square differences of coordinates."""


class CustomProblem(ValueProblem):
    """A function to minimise, for a suite of your own: put some in a list, and name it as `mine.py:LIST`.

    Args:
        func: takes a point of shape (D,), and returns a number. NaN counts as worse than any number.
        bounds: one finite (low, high) pair a coordinate. low = high fixes the coordinate.
        name: shown in tables. It decides the seeds of the problem's runs. By default it is the function's name.
        constraints: a function that returns numbers which must be ≤ 0; a constraint object of SciPy's; or a list.
        integrality: True for each coordinate that is an integer.
        optimum: the least feasible value, if it is known.
        vectorized: `func` and the constraint functions take shape (n, D), and return shapes (n,) and (n, m).
    """

    def __init__(
        self,
        func: Callable[..., Any],
        bounds: "ArrayLike | scipy.optimize.Bounds",
        name: str | None = None,
        constraints: Any = None,
        integrality: ArrayLike | None = None,
        optimum: float | None = None,
        vectorized: bool = False,
    ) -> None:
        if not callable(func):
            raise InputError("the first argument of CustomProblem must be the function to minimise")
        if not (optimum is None or (isinstance(optimum, Real) and math.isfinite(optimum))):
            raise InputError(f"optimum must be the least value, or None if it is unknown, not {quoted(optimum)}")
        self.name = check_label(str(getattr(func, "__name__", "problem") if name is None else name).strip("<>"))
        self._call, self._constraints = Call(func, (), bool(vectorized)), Constraints(constraints, bool(vectorized))
        self._space = space = Space(bounds, integrality)
        if not space.is_free.any() or np.abs([space.low, space.high]).max() > _LARGEST_BOUND:
            raise InputError("bounds must leave at least one coordinate free, and lie within ±1e150")
        self.bounds = list(zip(space.least.tolist(), space.most.tolist(), strict=True))
        self.dimension, self.optimum = len(self.bounds), None if optimum is None else float(optimum)
        self._is_constrained = bool(self._constraints)
        self._best: tuple[float, float, Vector] | None = None
        """A run's least key, with its value and constraints. The function is never called only to report them."""
        self._gave_nan = False
        self._error: Exception | None = None

    def __repr__(self) -> str:
        return f"CustomProblem({self.name!r})"

    def _values(self, points: Matrix, rows: list[list[Vector]] | None = None) -> Vector:
        """`rows` gets what the constraints give at each point."""
        parts, is_batch = [], self._call.vectorized
        try:
            for k, each in enumerate(never_square(points.copy()) if is_batch else points.copy()):
                parts.append(self._call(each))
                if rows is not None and not is_batch:
                    rows.append(self._constraints.at(points[k]))
        except Exhausted as error:
            raise error.args[0] from None
        return np.concatenate(parts)

    def _objective(self, points: Matrix) -> Vector:
        return self._values(points)

    def _limits(self, points: Matrix) -> Matrix:
        return self._constraints(points)

    def _check_constraints(self) -> None:
        """At one point. Whatever they raise there is left to the runs."""
        point = np.mean(self.bounds, axis=1)
        try:
            with np.errstate(all="ignore"):
                try:
                    copy(self._constraints)(self._space.rounded(point[None]))
                except PluginMisuse:
                    # They may read what the objective computes, which is too costly to call without need.
                    with suppress(PluginMisuse):
                        self(point)
                    self.constraints(point)
        except PluginMisuse as error:
            raise InputError(error.blaming(f"problem {self.name}:")) from error
        except Exception:
            return

    def _for_run(self, run: int) -> "CustomProblem":
        return copy(self)

    def _checked(self, points: Matrix) -> tuple[Vector, Vector, Matrix]:
        """The keys, the values and the constraints."""
        try:
            values = self._values(points, rows := list[list[Vector]]())
            g = self._constraints(points, rows)
            if (values == -np.inf).any():
                raise PluginMisuse("func gave -inf, so the problem has no least value.")
            return keys_of(values, g), values, g
        except PluginMisuse as error:
            error.at(error.place or place_of(self._call.func))
            raise PluginError(error.blaming(f"problem {self.name}:")) from error

    def _evaluate(self, points: Matrix) -> Vector:
        try:
            keys, values, g = self._checked(self._space.restore(points))
        except Exception as error:
            # An optimiser may swallow it and go on.
            self._error = self._error or error
            raise
        self._gave_nan |= bool(np.isnan(values).any() or np.isnan(g).any())
        if self._best is None or keys.min() < self._best[0]:
            self._best = keys.min(), float(values[keys.argmin()]), g[keys.argmin()]
        return keys

    def _measured(self, point: Vector) -> tuple[float, Vector]:
        assert self._best is not None
        return self._best[1:]

    def _found(self, key: float, point: Vector) -> Found:
        if self._error:
            raise self._error
        slip = f"problem {self.name} gave NaN at some points, which count as the worst"
        return super()._found(key, point)._replace(warnings=(slip,) * self._gave_nan)
