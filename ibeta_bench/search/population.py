"""The members of a search, and the ways in which they are replaced."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.compiled.sorting import sort_stably
from ibeta_bench.errors import PluginMisuse


@inline
def check_contest(x: Matrix, f: Vector, trials: Matrix, values: Vector) -> None:
    if len(f) != len(x) or trials.shape != x.shape or len(values) != len(x):
        raise PluginMisuse("lacks, in a selection, one value, one trial and one trial's value for each member")


@kernel
def replace_no_worse(x: Matrix, f: Vector, trials: Matrix, values: Vector) -> None:
    check_contest(x, f, trials, values)
    for i in range(len(f)):
        if values[i] <= f[i]:
            f[i] = values[i]
            copy_row(trials[i], x[i])


@kernel
def replace_winners(x: Matrix, f: Vector, trials: Matrix, values: Vector, won: Flags) -> None:
    check_contest(x, f, trials, values)
    for i in range(min(len(f), len(won))):
        if won[i]:
            f[i] = values[i]
            copy_row(trials[i], x[i])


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
    sort_stably(pooled, order[:count], origins[1][:count])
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

    def settle(self) -> None:
        """Make x, f and the traits plain arrays, whatever was assigned to them, and check that they match."""
        self.x, self.f = x, f = plain_floats(self.x), plain_floats(self.f)
        if x.ndim != 2 or f.ndim != 1 or len(f) != len(x):
            raise PluginMisuse(f"left {len(self.x)} members, of shape {self.x.shape}, but 'f' has shape {self.f.shape}")
        for name, trait in self.traits.items():
            if type(trait) is not np.ndarray:
                self.traits[name] = trait = np.asanyarray(trait)
            if not trait.ndim or len(trait) != len(f):
                raise PluginMisuse(f"left {len(self.x)} members, but {name!r} has shape {trait.shape}")

    def _positions(self, members: Any) -> Indices:
        try:
            positions: Indices = np.arange(len(self))[list(members) if isinstance(members, tuple) else members]
        except IndexError as error:
            raise PluginMisuse(f"chose members neither by position nor by a mask of N booleans: {error}") from error
        return positions.ravel()

    def keep(self, members: ArrayLike | slice) -> None:
        """Keep only these members: their positions, in the new order, or a mask."""
        self.settle()
        self._keep(self._positions(members))

    def _keep(self, positions: Indices) -> None:
        self._become(self.x.take(positions, axis=0), self.f[positions], positions)

    def keep_best(self, count: int) -> None:
        """In order, the best first."""
        self.settle()
        self._keep(self.ranking()[:count])

    def add(self, points: Matrix, values: Vector) -> None:
        """New members, at the end. They inherit the traits of the members in turn."""
        self.settle()
        size, points, values = len(self), plain_floats(points), plain_floats(values)
        if values.ndim != 1 or points.shape != (len(values), self.x.shape[1]):
            raise PluginMisuse(f"gave add the shapes {points.shape} and {values.shape}; it needs (n, D) and (n,)")
        self._become(np.vstack((self.x, points)), np.r_[self.f, values], np.arange(size + len(values)) % size)

    def _become(self, x: Matrix, f: Vector, parents: Indices) -> None:
        self.x, self.f, self.traits = x, f, {name: trait[parents] for name, trait in self.traits.items()}

    def select(self, trials: Matrix, values: Vector) -> None:
        """One-to-one selection: trial i replaces member i if it is no worse."""
        self.settle()
        trials, values = plain_floats(trials), plain_floats(values)
        if trials.shape != self.x.shape or values.shape != self.f.shape:
            raise PluginMisuse(
                f"gave select the shapes {trials.shape} and {values.shape}; it needs one trial and one value a member, "
                f"{self.x.shape} and {self.f.shape}"
            )
        if trials.base is not None or values.base is not None:
            # A view of the members themselves would change while it is read.
            trials, values = trials.copy(), values.copy()
        replace_no_worse(self.x, self.f, trials, values)

    def unite(self, points: Matrix, values: Vector, parents: ArrayLike) -> float:
        """Keep the N best of the members and the new points; ties keep the older.

        points[k] was made from member parents[k]; `parents` repeats if it is shorter. Returns the share of the new
        population that is new points.
        """
        self.settle()
        points, values, size = plain_floats(points), plain_floats(values), len(self)
        if values.ndim != 1 or points.shape != (len(values), self.x.shape[1]) or size == 0:
            raise PluginMisuse(
                f"gave unite the shapes {points.shape} and {values.shape} for {size} members; it needs a population, "
                f"points of shape (n, {self.x.shape[1]}) and n values"
            )
        pooled = np.concatenate((self.f, values))
        origins, x, f = np.empty((2, len(pooled)), np.int64), np.empty(self.x.shape), np.empty(size)
        newcomers = _unite(self.x, points, pooled, origins, x, f)
        heirs = origins[0, :size]
        if self.traits:
            heirs = np.concatenate((np.arange(size), np.resize(self._positions(parents), len(points))))[heirs]
        self._become(x, f, heirs)
        return newcomers / size
