"""The members of a search, and the ways in which they are replaced."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.memory import copy_row


@kernel
def replace_no_worse(x: Matrix, f: Vector, trials: Matrix, values: Vector) -> None:
    for i in range(len(f)):
        if values[i] <= f[i]:
            f[i] = values[i]
            copy_row(trials[i], x[i])


@kernel
def _take_rows(first: Matrix, second: Matrix, rows: Indices, out: Matrix) -> None:
    """Rows of the two matrices, numbered as if they were stacked."""
    for i in range(len(rows)):
        copy_row(first[rows[i]] if rows[i] < len(first) else second[rows[i] - len(first)], out[i])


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

        points[k] was made from member parents[k]. Returns the share of the new population that is new points.
        """
        points = np.ascontiguousarray(points, np.float64)
        if points.shape != (len(values), self.x.shape[1]):
            raise ValueError(f"the union needs points of shape {(len(values), self.x.shape[1])}, not {points.shape}")
        size = len(self)
        pooled = np.concatenate((self.f, values))
        survivors = pooled.argsort(kind="stable")[:size]
        x = np.empty_like(self.x)
        _take_rows(self.x, points, survivors, x)
        self.x, self.f = x, pooled[survivors]
        if self.traits:
            self._pass_traits(np.concatenate((np.arange(size), parents))[survivors])
        return int(np.count_nonzero(survivors >= size)) / size
