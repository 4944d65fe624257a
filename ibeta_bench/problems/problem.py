"""What a run needs of a problem."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector

LOW, HIGH = -100.0, 100.0
"""The usual box."""
CompiledProblem: TypeAlias = tuple[int, IndexTable, Vector, Indices, Vector, float]
"""For a kernel: the address of a compiled function, and its arguments between the points and the result."""


class Found(NamedTuple):
    """The end of a run, in the problem's own terms. The fields are those of a stored run."""

    point: Vector
    value: float
    violation: float = 0.0
    runtimes: Vector | None = None
    target_errors: Vector | None = None
    warnings: tuple[str, ...] = ()


class BaseProblem(ABC):
    """Call it with points of shape (n, D) for n values, or with one point of shape (D,) for a float."""

    function: int
    name: str
    dimension: int
    bounds: list[tuple[float, float]]
    optimum: float | None

    def _batch(self, points: ArrayLike) -> Matrix:
        array = np.asarray(points, dtype=np.float64)
        if array.ndim not in (1, 2) or array.shape[-1] != self.dimension:
            raise ValueError(f"{self!r} takes shape (n, {self.dimension}) or ({self.dimension},), not {array.shape}")
        return np.require(array.reshape(-1, self.dimension), requirements=["C", "W", "A"])

    def __call__(self, points: ArrayLike) -> Any:
        values = self._evaluate(self._batch(array := np.asarray(points, dtype=np.float64)))
        return float(values[0]) if array.ndim == 1 else values

    def _for_run(self, run: int) -> "BaseProblem":
        """What that run evaluates. One that keeps notes gives a fresh object."""
        return self

    def _search_box(self) -> list[Vector]:
        return list(np.array(self.bounds).T.copy())

    @abstractmethod
    def _evaluate(self, points: Matrix) -> Vector:
        """The keys, by which a search orders points of its box. Without constraints they are the values. Unchecked."""

    def _feasible_values(self, keys: Vector) -> Vector:
        """∞ for the others."""
        return keys

    def _found(self, key: float, point: Vector) -> Found:
        """From the least key of a run, and its point."""
        return Found(point, key)

    def _compiled(self) -> CompiledProblem | None:
        """None if only Python can evaluate it."""
        return None
