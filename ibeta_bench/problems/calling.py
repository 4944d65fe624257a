"""Calling a user's objective and constraints, and checking what they return."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy  # It loads scipy.optimize on first use, which spares the workers of other suites.

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import InputError, PluginMisuse

_LAYOUT = (
    "With vectorized=True, func gets one point a row, shape (n, D). SciPy's layout is (D, n): "
    "for a function written for it, pass lambda x: func(x.T)."
)


class Exhausted(Exception):
    """Carries the function's StopIteration, which `map` would take for the end of the points."""


def place_of(function: Any) -> str:
    """Its file and line; empty if they cannot be told."""
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function if inspect.isroutine(function) else type(function).__call__)
    code = getattr(function, "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else ""


@dataclass(frozen=True)
class Call:
    """From one point, or from a batch if `vectorized`, to its values. It pickles if the function does."""

    func: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool

    def __call__(self, points: Matrix) -> Vector | list[float]:
        try:
            returned = self.func(points, *self.args)
        except StopIteration as error:
            raise Exhausted(error) from error
        except Exception as error:
            if self.vectorized:
                error.add_note(_LAYOUT)
            raise
        if isinstance(returned, float) and not self.vectorized:
            return [returned]
        found, count = "something else", len(points) if self.vectorized else 1
        with suppress(ValueError, TypeError):
            values = np.asarray(returned)
            found = f"{values.dtype} values of shape {values.shape}"
            if values.size == count and values.dtype.kind != "c" and not (values.dtype == object and None in values):
                return values.astype(np.float64).ravel()
        rule = f"func must return one real number a point; for shape {points.shape} it gave {found}."
        raise PluginMisuse(f"{rule} {_LAYOUT}" if self.vectorized else rule).at(place_of(self.func))


def never_square(batch: Matrix) -> list[Matrix]:
    """On a square batch, a function that takes points as columns would return as many values, all wrong."""
    return [batch[:-1], batch[-1:]] if len(batch) == batch.shape[1] > 1 else [batch]


def _numbers(function: Callable[..., Any], points: Matrix) -> Matrix:
    returned = function(points.copy())
    parts = returned if isinstance(returned, list | tuple) else [returned]
    if any(isinstance(part, bool) or getattr(part, "dtype", None) == np.bool_ for part in parts):
        rule = (
            "constraints must return numbers that are <= 0 where they hold, not True or False. For a <= b, give a - b."
        )
        raise PluginMisuse(rule).at(place_of(function))
    with suppress(ValueError, TypeError):
        if (numbers := np.asarray(returned)).dtype.kind in "fiu":
            return numbers.astype(np.float64)
    raise PluginMisuse("constraints must return real numbers, as one array or list.").at(place_of(function))


def _stacked(function: Callable[..., Any], rows: Sequence[Vector]) -> Matrix:
    if len(set(map(len, rows))) > 1:
        raise PluginMisuse("constraints must return as many numbers at every point.").at(place_of(function))
    return np.array(rows)


def _all_at_once(function: Callable[..., Any], points: Matrix) -> Matrix:
    """It may return a row for each point or for each constraint, so neither it nor its result may be square."""
    n = len(points)
    g = _numbers(function, points) if len(never_square(points)) == 1 else None
    if g is None or (g.shape == (n, n) and n > 1):
        return np.vstack([_all_at_once(function, part) for part in (points[:-1], points[-1:])])
    if g.shape == (n,) or (g.ndim == 2 and n in g.shape):
        return (g if len(g) == n else g.T).reshape(n, -1)
    rule = f"constraints must return shape (n, m) for n points; for {n} they gave {g.shape}. {_LAYOUT}"
    raise PluginMisuse(rule).at(place_of(function))


def _linear(limits: Any, points: Matrix) -> Matrix:
    """What a `LinearConstraint` or `Bounds` limits."""
    if not hasattr(limits, "A"):
        return points
    if limits.A.shape[1] != points.shape[1]:
        raise PluginMisuse(f"a LinearConstraint has {limits.A.shape[1]} columns for {points.shape[1]} coordinates.")
    # Point by point, since BLAS rounds a point differently in another batch.
    return np.array([limits.A @ point for point in points])


def _between(limits: Any, values: Matrix) -> Matrix:
    """One g for each finite side of a constraint of SciPy's."""
    try:
        lb, ub = (np.broadcast_to(np.ravel(side), values.shape[1]) for side in (limits.lb, limits.ub))
    except ValueError:
        raise PluginMisuse(f"a constraint gives {values.shape[1]} numbers, which its lb and ub do not fit.") from None
    return np.hstack((lb[lb > -np.inf] - values[:, lb > -np.inf], values[:, ub < np.inf] - ub[ub < np.inf]))


class Constraints:
    """From points of shape (n, D) to numbers of shape (n, m), which must all be ≤ 0."""

    def __init__(self, given: Any, vectorized: bool) -> None:
        self._parts: list[Any] = []
        self._pointwise: dict[int, Callable[..., Any]] = {}
        """The functions that take one point, by the place of their part."""
        self._count: int | None = None
        for each in () if given is None else given if isinstance(given, list | tuple) else [given]:
            if isinstance(
                each, scipy.optimize.NonlinearConstraint | scipy.optimize.LinearConstraint | scipy.optimize.Bounds
            ):
                if not np.less(each.lb, each.ub).all():
                    raise InputError("constraints need lb < ub. For an equality h = 0, give abs(h) - 1e-4 <= 0")
                function = getattr(each, "fun", None)
            elif callable(each):
                function = None if vectorized else each
            else:
                raise InputError(
                    "constraints must be functions whose numbers are <= 0 where they hold, or SciPy's "
                    "NonlinearConstraint, LinearConstraint or Bounds. For a dict of type 'ineq', which has the "
                    "opposite sign, give NonlinearConstraint(fun, 0, np.inf)"
                )
            self._pointwise |= {len(self._parts): function} if function else {}
            self._parts.append(each)

    def __bool__(self) -> bool:
        return bool(self._parts)

    def at(self, point: Vector) -> list[Vector]:
        """Call it right after the objective, since the user's constraints may read what that has computed."""
        return [_numbers(function, point).ravel() for function in self._pointwise.values()]

    def __call__(self, points: Matrix, rows: Sequence[list[Vector]] = ()) -> Matrix:
        """`rows` are what `at` gave for each point, if it was called."""
        rows = rows or ([*map(self.at, points)] if self._pointwise else [])
        called, blocks = dict(zip(self._pointwise, zip(*rows, strict=True), strict=True)), [np.empty((len(points), 0))]
        for k, part in enumerate(self._parts):
            if k in called:
                values = _stacked(self._pointwise[k], called[k])
            else:
                values = (_all_at_once if callable(part) else _linear)(part, points)
            blocks.append(values if callable(part) else _between(part, values))
        g = np.hstack(blocks)
        if self._count not in (None, g.shape[1]):
            raise PluginMisuse(f"constraints gave {self._count} numbers at one point, and {g.shape[1]} at another.")
        self._count = g.shape[1]
        return np.ascontiguousarray(g)
