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


@dataclass
class Population:
    """A population holds the members of a search, their values, and whatever else belongs to each member."""

    x: Matrix
    """The members have the shape (N, D)."""
    f: Vector
    """Their values have the shape (N,). None is NaN, since that counts as ∞."""
    traits: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Each array has one entry a member. An entry moves with its member, and passes to an opposite made from it."""

    def __len__(self) -> int:
        return len(self.f)

    def ranking(self) -> Indices:
        """Return the members' positions, the best first. Ties stay in order."""
        return self.f.argsort(kind="stable")

    def settle(self) -> None:
        """Make x, f and the traits plain arrays, whatever was assigned to them, and check that they match."""
        x = plain_floats(self.x)
        f = plain_floats(self.f)
        self.x = x
        self.f = f
        if x.ndim != 2 or f.ndim != 1 or len(f) != len(x):
            raise PluginMisuse(f"left {len(x)} members, of shape {x.shape}, but 'f' has shape {f.shape}")
        for name, trait in self.traits.items():
            if type(trait) is not np.ndarray:
                trait = np.asanyarray(trait)
                self.traits[name] = trait
            if trait.ndim == 0 or len(trait) != len(f):
                raise PluginMisuse(f"left {len(x)} members, but {name!r} has shape {trait.shape}")

    def keep(self, members: ArrayLike | slice) -> None:
        """Keep only these members, which are given by their positions, in the new order, or by a mask."""
        self.settle()
        self._keep(self._positions(members))

    def keep_best(self, count: int) -> None:
        """Keep only the `count` best members, and sort them so that the best comes first."""
        self.settle()
        self._keep(self.ranking()[:count])

    def add(self, points: Matrix, values: Vector) -> None:
        """Append new members, of which there may be none. They inherit the traits of the old members in turn."""
        self.settle()
        points = plain_floats(points)
        values = plain_floats(values)
        if values.ndim != 1 or points.shape != (len(values), self.x.shape[1]):
            raise PluginMisuse(f"gave add the shapes {points.shape} and {values.shape}; it needs (n, D) and (n,)")
        if len(points) == 0:
            return
        x = np.vstack((self.x, points))
        f = np.concatenate((self.f, values))
        parents = np.arange(len(f)) % len(self)
        self._become(x, f, parents)

    def select(self, trials: Matrix, values: Vector) -> None:
        """Replace member i by trial i, if that is no worse (one-to-one selection)."""
        self.settle()
        trials = plain_floats(trials)
        values = plain_floats(values)
        if trials.shape != self.x.shape or values.shape != self.f.shape:
            raise PluginMisuse(
                f"gave select the shapes {trials.shape} and {values.shape}; it needs one trial and one value a member, "
                f"{self.x.shape} and {self.f.shape}"
            )
        if trials.base is not None or values.base is not None:
            # A view of the members themselves would change while it is read.
            trials = trials.copy()
            values = values.copy()
        replace_no_worse(self.x, self.f, trials, values)

    def unite(self, points: Matrix, values: Vector, parents: ArrayLike) -> float:
        """Keep the N best of the members and the new points, the best first. In a tie the older one stays.

        points[k] was made from member parents[k], and `parents` repeats if it is shorter. Without points, the members
        are only sorted. Return the share of the new population that is new points.
        """
        self.settle()
        points = plain_floats(points)
        values = plain_floats(values)
        size = len(self.f)
        if values.ndim != 1 or points.shape != (len(values), self.x.shape[1]) or size == 0:
            raise PluginMisuse(
                f"gave unite the shapes {points.shape} and {values.shape} for {size} members; it needs a population, "
                f"points of shape (n, {self.x.shape[1]}) and n values"
            )

        pooled_values = np.concatenate((self.f, values))
        places = np.empty((2, len(pooled_values)), np.int64)
        x = np.empty(self.x.shape)
        f = np.empty(size)
        newcomers = _copy_best_of_pool(self.x, points, pooled_values, places, x, f)

        trait_sources = places[0, :size]
        if self.traits and len(points) > 0:
            # A member keeps its own traits, and a new point takes its parent's.
            parent_of_point = np.resize(self._positions(parents), len(points))
            source_of_place = np.concatenate((np.arange(size), parent_of_point))
            trait_sources = source_of_place[trait_sources]
        self._become(x, f, trait_sources)
        return newcomers / size

    def _positions(self, members: Any) -> Indices:
        """Return the positions of the members that a list, a slice or a mask chooses."""
        if isinstance(members, tuple):
            # NumPy would read a tuple as one index for each axis.
            members = list(members)
        try:
            positions: Indices = np.arange(len(self))[members]
        except IndexError as error:
            raise PluginMisuse(f"chose members neither by position nor by a mask of N booleans: {error}") from error
        return positions.ravel()

    def _keep(self, positions: Indices) -> None:
        """Keep only the members at these positions."""
        self._become(self.x.take(positions, axis=0), self.f[positions], positions)

    def _become(self, x: Matrix, f: Vector, trait_sources: Indices) -> None:
        """Take these members and values. The new member i gets the traits of the old member trait_sources[i]."""
        self.traits = {name: trait[trait_sources] for name, trait in self.traits.items()}
        self.x = x
        self.f = f


@inline
def check_contest(x: Matrix, f: Vector, trials: Matrix, values: Vector) -> None:
    """Refuse a selection in which a member lacks its value, its trial or its trial's value."""
    if len(f) != len(x) or trials.shape != x.shape or len(values) != len(x):
        raise PluginMisuse("lacks, in a selection, one value, one trial and one trial's value for each member")


@kernel
def replace_no_worse(x: Matrix, f: Vector, trials: Matrix, values: Vector) -> None:
    """Replace member i by trial i, if that is no worse."""
    check_contest(x, f, trials, values)
    for i in range(len(f)):
        if values[i] <= f[i]:
            f[i] = values[i]
            copy_row(trials[i], x[i])


@kernel
def replace_winners(x: Matrix, f: Vector, trials: Matrix, values: Vector, won: Flags) -> None:
    """Replace member i by trial i wherever won[i] is true."""
    check_contest(x, f, trials, values)
    for i in range(min(len(f), len(won))):
        if won[i]:
            f[i] = values[i]
            copy_row(trials[i], x[i])


@kernel
def _copy_best_of_pool(
    x: Matrix, points: Matrix, pooled_values: Vector, places: IndexTable, new_x: Matrix, new_f: Vector
) -> int:
    """Copy the N best of the pool to `new_x` and `new_f`, and return how many of them are new points.

    The pool is the members x followed by the points. The survivors' places in it are left at the start of places[0],
    and places[1] is overwritten.
    """
    size = len(x)
    order = places[0]
    worst = -np.inf
    for k in range(size):
        order[k] = k
        worst = max(worst, pooled_values[k])

    # A point that does not beat the worst member cannot survive, and need not be sorted.
    contenders = size
    for k in range(size, len(pooled_values)):
        order[contenders] = k
        # An `if` here would often be mispredicted.
        contenders += pooled_values[k] < worst
    sort_stably(pooled_values, order[:contenders], places[1][:contenders])

    newcomers = 0
    for i in range(size):
        k = order[i]
        survivor = x[k] if k < size else points[k - size]
        copy_row(survivor, new_x[i])
        new_f[i] = pooled_values[k]
        if k >= size:
            newcomers += 1
    return newcomers
