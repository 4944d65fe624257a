"""The members of a search, and the ways in which they are replaced."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.jit import helper, kernel
from ibeta_bench.compiled.memory import copy_row, item


@kernel
def replace_no_worse(x: Matrix, f: Vector, trials: Matrix, values: Vector) -> None:
    for i in range(len(f)):
        if values[i] <= f[i]:
            f[i] = values[i]
            copy_row(trials[i], x[i])


@helper
def _sort_stably(keys: Vector, order: Indices, spare: Indices) -> None:
    """Merge sort of the positions in `order`."""
    result, width = order, 1
    while width < len(order):
        for start in range(0, len(order), 2 * width):
            middle, end = min(start + width, len(order)), min(start + 2 * width, len(order))
            left, right, k = start, middle, start
            while left < middle and right < end:
                first, second = item(order, left), item(order, right)
                swap = item(keys, second) < item(keys, first)
                spare[k] = second if swap else first
                left, right, k = left + 1 - swap, right + swap, k + 1
            rest = left if left < middle else right
            for offset in range(end - k):
                spare[k + offset] = order[rest + offset]
        order, spare, width = spare, order, 2 * width
    for k in range(len(order)):
        result[k] = order[k]


@kernel
def _unite(x: Matrix, points: Matrix, pooled: Vector, origins: IndexTable, new_x: Matrix, new_f: Vector) -> int:
    """`pooled` has the values of x, then of the points. Leaves the survivors' places in it in origins[0].

    Returns how many of the survivors are new points.
    """
    size, order = len(x), origins[0]
    worst, count = -np.inf, 0
    for k in range(len(pooled)):
        # A point that does not beat the worst member cannot survive, and need not be sorted.
        order[count] = k
        count += k < size or pooled[k] < worst
        worst = max(worst, pooled[k]) if k < size else worst
    _sort_stably(pooled, order[:count], origins[1][:count])
    newcomers = 0
    for i in range(size):
        k = order[i]
        copy_row(x[k] if k < size else points[k - size], new_x[i])
        new_f[i] = pooled[k]
        newcomers += k >= size
    return newcomers


@dataclass
class Population:
    x: Matrix
    """The members, shape (N, D)."""
    f: Vector
    """Their values, shape (N,). Never NaN: that counts as ∞."""
    traits: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Arrays with one entry a member. An entry moves with its member, and passes to an opposite made from it."""

    def __len__(self) -> int:
        return len(self.f)

    def ranking(self) -> Indices:
        """The members' positions, best first; ties stay in order."""
        return self.f.argsort(kind="stable")

    def keep(self, members: Indices) -> None:
        """Keep only these members, in this order."""
        self.x, self.f = self.x.take(members, axis=0), self.f[members]
        self._pass_traits(members)

    def _pass_traits(self, members: Indices) -> None:
        self.traits = {name: trait[members] for name, trait in self.traits.items()}

    def select(self, trials: Matrix, values: Vector) -> None:
        """One-to-one selection: trial i replaces member i if it is no worse."""
        trials, values = np.ascontiguousarray(trials, np.float64), np.ascontiguousarray(values, np.float64)
        if trials.shape != self.x.shape or values.shape != self.f.shape:
            raise ValueError(f"selection needs one trial a member, shape {self.x.shape}, not {trials.shape}")
        replace_no_worse(self.x, self.f, trials, values)

    def unite(self, points: Matrix, values: Vector, parents: Indices) -> float:
        """Keep the N best of the members and the new points; ties keep the older.

        points[k] was made from member parents[k]; `parents` repeats if it is shorter. Returns the share of the new
        population that is new points.
        """
        points = np.ascontiguousarray(points, np.float64)
        if points.shape != (len(values), self.x.shape[1]):
            raise ValueError(f"the union needs points of shape {(len(values), self.x.shape[1])}, not {points.shape}")
        size = len(self)
        pooled = np.concatenate((self.f, values), dtype=np.float64)
        origins, x, f = np.empty((2, len(pooled)), np.int64), np.empty(self.x.shape), np.empty(size)
        newcomers = _unite(self.x, points, pooled, origins, x, f)
        self.x, self.f = x, f
        if self.traits:
            self._pass_traits(np.concatenate((np.arange(size), np.resize(parents, len(points))))[origins[0, :size]])
        return newcomers / size
