"""The view of a user's variant, which is held to the rules of the search."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.memory import load
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import Search, Shortcut
from ibeta_bench.search.users_code import Gate

_STALE = (
    "changed members in population.x but left their old values in population.f. "
    "Work on a copy, or set f to the values of the new points"
)
_FIRST_STEPS_AUDITED, _THEN_ONE_IN = 50, 11
"""Looking for stale values costs as much as a whole built-in generation."""
_INFINITY_BITS = 0x7FF << 52
_FINITE = np.array([-np.finfo(float).max]), np.array([np.finfo(float).max])
_MIXER = 0x2545F4914F6CDD1D


@kernel
def is_inside(points: Matrix, low: Vector, high: Vector) -> bool:
    for j in range(0, points.shape[1], WIDTH):
        least, most = load(low, j), load(high, j)
        for i in range(len(points)):
            if any_lane(~((load(points[i], j) >= least) & (load(points[i], j) <= most))):
                return False
    return True


@kernel
def _is_sound(x: Matrix, f: Vector, low: Vector, high: Vector) -> bool:
    """Whether each member is in the box and has a value that is not NaN."""
    if len(x) == 0 or len(f) != len(x) or x.shape[1] != len(low):
        return False
    for i in range(0, len(f), WIDTH):
        if any_lane(~(load(f, i) <= np.inf)):
            return False
    return is_inside(x, low, high)


@inline
def _slot(table: Indices, point: Indices, value: int) -> tuple[int, int]:
    """A number from the bits of a point and its value, and where the hash table has it or has room for it."""
    total = value * _MIXER
    for j in range(len(point)):
        total += (point[j] ^ (point[j] >> 32)) * (2 * j + 3)
    total, slot = total | 1, (total * _MIXER >> 32) & (len(table) - 1)
    while table[slot] and table[slot] != total:
        slot = (slot + 1) & (len(table) - 1)
    return total, slot


@kernel
def _has_stale_value(
    known: IndexTable, known_values: Indices, x: IndexTable, f: Indices, old: int, table: Indices
) -> bool:
    """Whether a member that is not among the known points has the value of one of the first `old` of them.

    All are the bits of floats. The table starts empty, and its length is a power of two.
    """
    for k in range(len(known)):
        fingerprint, slot = _slot(table, known[k], known_values[k])
        table[slot] = fingerprint
    for i in range(len(x)):
        if not table[_slot(table, x[i], f[i])[1]] and f[i] != _INFINITY_BITS:
            for k in range(old):
                if known_values[k] == f[i]:
                    return True
    return False


def points_in_box(points: Any, low: Vector, high: Vector, rows: int | None = None) -> Matrix:
    """As a plain array of shape (rows, D)."""
    array = plain_floats(points)
    if array.ndim != 2 or array.shape[1] != len(low) or len(array) == 0 or rows not in (None, len(array)):
        raise PluginMisuse(f"gave points of shape {np.shape(points)}; the shape must be ({rows or 'n'}, {len(low)})")
    if not is_inside(array, low, high):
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
        self._known: list[tuple[Matrix, Vector]] = []
        """In a step that is audited, copies of the members and of the points evaluated since, with their values."""
        self._offered: Shortcut | None = None
        self._steps = itertools.count(1)
        self.slips: set[str] = set()
        super().__init__(population, low.copy(), high.copy(), *rest)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("population", "stream") and getattr(self, name, value) is not value:
            raise PluginMisuse(f"replaced search.{name}, which the run relies on. Change what it holds instead")
        if name in ("low", "high") and (value := plain_floats(value)).shape != self._box[0].shape:
            raise PluginMisuse(f"gave search.{name} the shape {value.shape}; it must be {self._box[0].shape}")
        super().__setattr__(name, value)

    def offer(self, shortcut: Shortcut) -> None:
        self._offered = shortcut

    def warn(self, slip: str) -> None:
        self.slips.add(slip)

    def evaluate(self, points: Matrix) -> Vector:
        with self._gate:
            points = points_in_box(points, *self._box)
            values = self._evaluator.evaluate(points)
        if self._known:
            self._known.append((points.copy(), values.copy()))
        return values

    def points_from(self, make: Callable[[Search], Matrix]) -> Matrix:
        """Whether they are in the box is seen when they are evaluated."""
        members = plain_floats(self.population.x)
        before = members.tobytes()
        points, after = plain_floats(returned := make(self)), self.population.x
        if not (before.startswith(members.data) and (after is members or np.array_equal(after, members))):
            raise PluginMisuse("changed the members in place. Work on a copy of population.x")
        if points.shape != members.shape:
            points_in_box(returned, *self._box, len(members))
        # A view of the members would change while it is read.
        return points if points.base is None and points is not members else points.copy()

    def per_member(self, numbers: Any) -> Vector:
        array, size = plain_floats(numbers), len(self.population.f)
        if array.shape not in ((1,), (size,)) or not is_inside(array[:, None], *_FINITE):
            raise PluginMisuse(
                f"gave F or CR of shape {array.shape}, or not finite; each of the {size} members needs one"
            )
        return array.repeat(size // len(array))

    def check_population(self, size: int | None = None) -> None:
        population = self.population
        population.settle()
        if not (size in (None, len(population.f)) and _is_sound(population.x, population.f, *self._box)):
            points_in_box(population.x, *self._box, size)
            np.fmin(population.f, np.inf, out=population.f)

    def _audit(self) -> None:
        """A member that nobody evaluated, with a value that a member had before, was moved behind its value's back."""
        known, values = (np.concatenate(each).view(np.int64) for each in zip(*self._known, strict=True))
        x, f = self.population.x.view(np.int64), self.population.f.view(np.int64)
        table = np.zeros(2 << len(values).bit_length(), np.int64)
        if _has_stale_value(known, values, x, f, len(self._known[0][1]), table):
            self.slips.add(_STALE)

    def perform(self, step: Callable[[Search], None], keeps_size: bool = False) -> None:
        population, count = self.population, next(self._steps)
        self._known.clear()
        if (count <= _FIRST_STEPS_AUDITED or count % _THEN_ONE_IN == 0) and _STALE not in self.slips:
            self.check_population()
            self._known.append((population.x.copy(), population.f.copy()))
        # An audit must see every evaluation.
        vars(self)["shortcut"] = None if self._known else self._offered
        size = len(population.f) if keeps_size else None
        step(self)
        self.check_population(size)
        if self._known:
            self._audit()
