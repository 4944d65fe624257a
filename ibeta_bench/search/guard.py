"""The view of a user's variant, which is held to the rules of the search."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.memory import load
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import Search
from ibeta_bench.search.users_code import Gate

_STALE = (
    "changed members in population.x but left their old values in population.f. "
    "Work on a copy, or set f to the values of the new points"
)
_FIRST_STEPS_AUDITED, _THEN_ONE_IN = 50, 11
"""Looking for stale values costs as much as a whole built-in generation."""
_MIXER = 0x2545F4914F6CDD1D


@kernel
def _is_inside(points: Matrix, low: Vector, high: Vector) -> bool:
    for j in range(0, points.shape[1], WIDTH):
        least, most = load(low, j), load(high, j)
        for i in range(len(points)):
            if any_lane(~((load(points[i], j) >= least) & (load(points[i], j) <= most))):
                return False
    return True


@kernel
def _fingerprint(points: IndexTable, values: Indices, out: Indices) -> None:
    """One number for each point with its value, from the bits of both."""
    for i in range(len(out)):
        total = values[i] * _MIXER
        for j in range(points.shape[1]):
            total += (points[i, j] ^ (points[i, j] >> 32)) * (2 * j + 3)
        out[i] = total


def _fingerprints(points: Matrix, values: Vector) -> Indices:
    _fingerprint(points.view(np.int64), values.view(np.int64), out := np.empty(len(values), np.int64))
    return out


def points_in_box(points: Any, low: Vector, high: Vector, rows: int | None = None) -> Matrix:
    """As a plain array of shape (rows, D)."""
    array = plain_floats(points)
    if array.ndim != 2 or array.shape[1] != len(low) or len(array) == 0 or rows not in (None, len(array)):
        raise PluginMisuse(f"gave points of shape {np.shape(points)}; the shape must be ({rows or 'n'}, {len(low)})")
    if not _is_inside(array, low, high):
        i, j = np.argwhere(~((array >= low) & (array <= high)))[0]
        raise PluginMisuse(
            f"gave a point outside the box: coordinate {j + 1} is {float(array[i, j])!r}, "
            f"not in [{low[j]:g}, {high[j]:g}]. Repair it, for example with np.clip"
        )
    return array


class GuardedSearch(Search):
    """`slips` gathers what the variant did that is allowed, but most likely a mistake."""

    def __init__(self, gate: Gate, population: Population, low: Vector, high: Vector, *rest: Any) -> None:
        self._gate = gate
        # Whatever the variant does to its own copy of the box, its points are held to the true one.
        self._box = low, high
        self._evaluated: list[Indices] = []
        """In a step that is audited, the fingerprints of the members and of the points evaluated since."""
        self._steps = 0
        self.slips: set[str] = set()
        super().__init__(population, low.copy(), high.copy(), *rest)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("population", "stream") and getattr(self, name, value) is not value:
            raise PluginMisuse(f"replaced search.{name}, which the run relies on. Change what it holds instead")
        if name in ("low", "high") and (value := plain_floats(value)).shape != self._box[0].shape:
            raise PluginMisuse(f"gave search.{name} the shape {value.shape}; it must be {self._box[0].shape}")
        super().__setattr__(name, value)

    def evaluate(self, points: Matrix) -> Vector:
        with self._gate:
            points = points_in_box(points, *self._box)
            values = self._evaluator.evaluate(points)
        if self._evaluated:
            self._evaluated.append(_fingerprints(points, values))
        return values

    def points_from(self, make: Callable[[Search], Matrix]) -> Matrix:
        members = np.array(self.population.x)
        points = make(self)
        if not np.array_equal(members, self.population.x):
            raise PluginMisuse("changed the members in place. Work on a copy of population.x")
        return points_in_box(points, *self._box, len(members)).copy()

    def per_member(self, numbers: Any) -> Vector:
        array, size = plain_floats(numbers), len(self.population)
        if array.shape not in ((1,), (size,)) or not np.isfinite(array).all():
            raise PluginMisuse(
                f"gave F or CR of shape {array.shape}, or not finite; each of the {size} members needs one"
            )
        return np.resize(array, size)

    def check_population(self, size: int | None = None) -> None:
        population = self.population
        population.x = points_in_box(population.x, *self._box, size)
        population.settle()
        np.fmin(population.f, np.inf, out=population.f)

    def _audit(self, old_values: Vector) -> None:
        """A member that nobody evaluated, with a value that a member had before, was moved behind its value's back."""
        population, known = self.population, np.sort(np.concatenate(self._evaluated))
        members = _fingerprints(population.x, population.f)
        strangers = population.f[known.take(known.searchsorted(members), mode="clip") != members]
        if len(strangers) and np.isin(strangers[strangers < np.inf], old_values).any():
            self.slips.add(_STALE)

    def perform(self, step: Callable[[Search], None], keeps_size: bool = False) -> None:
        population, old_values = self.population, np.array(self.population.f)
        self._steps += 1
        self._evaluated = []
        if not self.slips and (self._steps <= _FIRST_STEPS_AUDITED or self._steps % _THEN_ONE_IN == 0):
            population.settle()
            self._evaluated.append(_fingerprints(population.x, population.f))
        step(self)
        self.check_population(len(old_values) if keeps_size else None)
        if self._evaluated:
            self._audit(old_values)
