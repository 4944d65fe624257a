"""What a run needs of a problem."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector

LOW, HIGH = -100.0, 100.0
"""The usual box."""
CompiledProblem: TypeAlias = tuple[int, IndexTable, Vector, Indices, Vector, float]
"""For a kernel: the address of a compiled function, and its arguments between the points and the result."""


class BaseProblem(ABC):
    """Call it with points of shape (n, D) for n values, or with one point of shape (D,) for a float."""

    function: int
    name: str
    dimension: int
    bounds: list[tuple[float, float]]
    optimum: float | None

    def __call__(self, points: ArrayLike) -> Any:
        array = np.asarray(points, dtype=np.float64)
        if array.ndim not in (1, 2) or array.shape[-1] != self.dimension:
            raise ValueError(f"{self!r} takes shape (n, {self.dimension}) or ({self.dimension},), not {array.shape}")
        batch = np.require(array.reshape(-1, self.dimension), requirements=["C", "W", "A"])
        values = self._evaluate(batch)
        return float(values[0]) if array.ndim == 1 else values

    @abstractmethod
    def _evaluate(self, points: Matrix) -> Vector:
        """Unchecked, for the search loop."""

    def _compiled(self) -> CompiledProblem | None:
        """None if only Python can evaluate it."""
        return None
