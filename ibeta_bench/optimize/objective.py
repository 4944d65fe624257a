"""Calling the user's function on a batch, here or on workers."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.optimize.scaling import Scaling
from ibeta_bench.optimize.workers import CallEach
from ibeta_bench.problems.calling import Constraints, Exhausted, never_square
from ibeta_bench.problems.keys import LEAST_INFEASIBLE, keys_of


def arguments_for(func: Callable[..., Any], args: Any) -> tuple[Any, ...]:
    """Unpacked, as SciPy does. What is not a tuple or a list stays whole if the function can take it only so."""
    if isinstance(args, tuple | list):
        return tuple(args)
    if args is not None and (isinstance(args, str | Mapping) or not np.iterable(args)):
        return (args,)
    unpacked = () if args is None else tuple(args)
    try:
        inspect.signature(func).bind(None, *unpacked)
    except TypeError:
        return (args,)
    except ValueError:
        # A compiled function may not tell its arguments.
        pass
    return unpacked


class Objective:
    """Gives the keys of points. It keeps each as it arrives, so that an interrupt in the middle of a batch loses none.

    Attributes:
        history: the number of evaluations and the value, for each feasible point that was the best so far.
        best: the best point, scaled. `best_value` and `best_g` are its value and its constraints.
    """

    def __init__(
        self, call_each: CallEach, width: int, vectorized: bool, scaling: Scaling, constraints: Constraints
    ) -> None:
        self._call_each, self._width, self._vectorized, self._scaling = call_each, width, vectorized, scaling
        self._constraints, self._best_key = constraints, np.nan
        self.spent, self.best_value, self.best, self.best_g = 0, np.nan, scaling.low, np.empty(0)
        self.history: list[tuple[int, float]] = []

    def feasible_values(self, keys: Vector) -> Vector:
        """∞ for the others, as SciPy has it."""
        return np.where(keys < LEAST_INFEASIBLE, keys, np.inf) if self._constraints else keys.copy()

    def _note(self, scaled: Matrix, values: Vector, g: Matrix) -> Vector:
        keys = keys_of(values, g) if self._constraints else values
        for i in np.flatnonzero(~(keys >= self._best_key)).tolist():
            key = float(keys[i])
            if not (key >= self._best_key or (math.isnan(key) and self.spent + i > 0)):
                self._best_key, self.best_value, self.best, self.best_g = key, float(values[i]), scaled[i].copy(), g[i]
                self.history += [(self.spent + i + 1, self.best_value)] * bool((g[i] <= 0).all())
        self.spent += len(values)
        return keys

    def __call__(self, scaled: Matrix) -> Vector:
        points, rows = self._scaling.restore(scaled), []
        shares = np.array_split(points, min(self._width, len(points))) if self._vectorized else []
        inputs = [part for share in shares for part in never_square(share.copy())] or list(points.copy())
        parts: list[Any] = [[]]
        try:
            for k, found in enumerate(self._call_each(inputs)):
                rows += (
                    [self._constraints.at(points[k])] if self._constraints and not shares and k < len(points) else []
                )
                parts.append(found)
        except Exhausted as error:
            raise error.args[0] from None
        finally:
            if count := len(keys := np.concatenate(parts)[: len(points)]):
                keys = self._note(scaled, keys, self._constraints(points[:count], rows))
        if sum(map(len, parts)) != len(points):
            raise ValueError("workers must return one result for each input, as map does")
        return keys
