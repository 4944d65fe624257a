"""One function of the suite at one dimension."""

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.jit import address_of, kernel
from ibeta_bench.problems.centre_bias.formulas import HALF_WIDTHS, value_of
from ibeta_bench.problems.centre_bias.groups import FORMULAS, GROUPS
from ibeta_bench.problems.problem import BaseProblem, CompiledProblem


@kernel
def _evaluate_points(
    points: Matrix, _: IndexTable, shift: Vector, formula: Indices, z: Vector, __: float, values: Vector
) -> None:
    """Evaluate the formula at z = x − shift. The unused arguments are those of every `CompiledProblem`."""
    for i in range(len(points)):
        for j in range(len(z)):
            z[j] = points[i, j] - shift[j]
        values[i] = value_of(formula[0], z)


def _shift(function: int, dimension: int, half_width: float) -> Vector:
    """Return the point at which z is 0."""
    if function in GROUPS["centred"]:
        return np.zeros(dimension)
    if function in GROUPS["near"]:
        # This is Kudela's shift by a tenth of the range.
        return np.full(dimension, -0.2 * half_width)
    j = np.arange(1, dimension + 1, dtype=np.int64)
    scattered = (7919 * j**2 + 104729 * j + 1299709) % 2001 / 1000 - 1
    return 0.8 * half_width * scattered


class CentreBiasProblem(BaseProblem):
    """A classical function whose optimum lies at the centre of the box, near it, or far from it."""

    optimum = 0.0

    def __init__(self, function: int, dimension: int) -> None:
        formula = (function - 1) % FORMULAS + 1
        half_width = HALF_WIDTHS[formula - 1]
        self.suite = "centre-bias"
        self.function = function
        self.dimension = dimension
        self.name = f"F{function}"
        self.bounds = [(-half_width, half_width)] * dimension
        self._unused = np.empty((0, 0), np.int64)
        self._shift = _shift(function, dimension, half_width)
        self._formula = np.array([formula], np.int64)

    def __repr__(self) -> str:
        return f"problem({self.suite!r}, {self.function}, {self.dimension})"

    def _evaluate(self, points: Matrix) -> Vector:
        values = np.empty(len(points))
        _evaluate_points(points, self._unused, self._shift, self._formula, np.empty(self.dimension), 0.0, values)
        return values

    def _compiled(self) -> CompiledProblem:
        return address_of(_evaluate_points), self._unused, self._shift, self._formula, np.empty(self.dimension), 0.0
