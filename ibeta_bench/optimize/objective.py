"""Calling the user's function on a batch, here or on workers."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.optimize.scaling import Scaling
from ibeta_bench.optimize.workers import CallEach

_LAYOUT = (
    "With vectorized=True, func gets one point a row, shape (n, D). SciPy's layout is (D, n): "
    "for a function written for it, pass lambda x: func(x.T)."
)


class Exhausted(Exception):
    """Carries the function's StopIteration, which `map` would take for the end of the points."""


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
        values, count = np.asarray(returned), len(points) if self.vectorized else 1
        if values.size != count or values.dtype.kind == "c" or (values.dtype == object and None in values):
            raise ValueError(
                f"func must return one real number a point; for shape {points.shape} it gave {values.dtype} values "
                f"of shape {values.shape}. {_LAYOUT if self.vectorized else ''}".rstrip()
            )
        return values.astype(np.float64).ravel()


def _never_square(batch: Matrix) -> list[Matrix]:
    """On a square batch, a function that takes points as columns would return as many values, all wrong."""
    return [batch[:-1], batch[-1:]] if len(batch) == batch.shape[1] > 1 else [batch]


class Objective:
    """Keeps each value as it arrives, so that an interrupt in the middle of a batch loses none.

    Attributes:
        history: the number of evaluations and the value, for each point that was the best so far.
        best: that point, scaled.
    """

    def __init__(self, call_each: CallEach, width: int, vectorized: bool, scaling: Scaling) -> None:
        self._call_each, self._width, self._vectorized, self._scaling = call_each, width, vectorized, scaling
        self.spent, self.best_value, self.best = 0, np.nan, scaling.low
        self.history: list[tuple[int, float]] = []

    def _note(self, scaled: Matrix, values: Vector) -> None:
        for i in np.flatnonzero(~(values >= self.best_value)).tolist():
            value = float(values[i])
            if not (value >= self.best_value or (math.isnan(value) and self.spent + i > 0)):
                self.best_value, self.best = value, scaled[i].copy()
                self.history.append((self.spent + i + 1, value))
        self.spent += len(values)

    def __call__(self, scaled: Matrix) -> Vector:
        points = self._scaling.restore(scaled)
        shares = np.array_split(points, min(self._width, len(points))) if self._vectorized else []
        inputs = [part for share in shares for part in _never_square(share)] or list(points)
        parts: list[Any] = [[]]
        try:
            for found in self._call_each(inputs):
                parts.append(found)
        except Exhausted as error:
            raise error.args[0] from None
        finally:
            self._note(scaled, values := np.concatenate(parts))
        if len(values) != len(points):
            raise ValueError("workers must return one result for each input, as map does")
        return values
