"""One benchmark function at one dimension."""

import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.jit import address_of
from ibeta_bench.suites import cec2013, cec2014, cec2017, cec2022, machine
from ibeta_bench.suites.catalog import HIGH, LOW, find_suite
from ibeta_bench.suites.program import Program

FORMULAS = {"cec2013": cec2013.formula} | {
    f"cec{each.TABLE.year}": each.TABLE.formula for each in (cec2014, cec2017, cec2022)
}

CompiledProblem: TypeAlias = tuple[int, IndexTable, Vector, Indices, Vector, float]
"""For a kernel: the address of `machine.evaluate`, and its arguments between the points and the result."""


class Problem:
    """Call it with points of shape (n, D) for n values, or with one point of shape (D,) for a float.

    Attributes:
        optimum: f*, the least value.
        bounds: the box, as SciPy's list of (low, high) pairs.
    """

    def __init__(self, suite: str, function: int, dimension: int) -> None:
        rules = find_suite(suite)
        self.suite, self.function, self.dimension = rules.name, operator.index(function), operator.index(dimension)
        rules.check_function(self.function)
        rules.check_dimension(self.dimension)
        self.optimum = float(rules.optima[self.function - 1])
        self.bounds = [(LOW, HIGH)] * self.dimension
        formula = FORMULAS[self.suite](self.function, self.dimension)
        self._arrays = Program.of(formula, self.dimension).arrays()

    def __call__(self, points: ArrayLike) -> Any:
        array = np.asarray(points, dtype=np.float64)
        if array.ndim not in (1, 2) or array.shape[-1] != self.dimension:
            raise ValueError(f"{self!r} takes shape (n, {self.dimension}) or ({self.dimension},), not {array.shape}")
        batch = np.require(array.reshape(-1, self.dimension), requirements=["C", "W", "A"])
        values = self._evaluate(batch)
        return float(values[0]) if array.ndim == 1 else values

    def _evaluate(self, points: Matrix) -> Vector:
        """Unchecked, for the search loop."""
        values = np.empty(len(points))
        steps, numbers, layouts, workspace = self._arrays
        machine.evaluate(points, steps, numbers, layouts, workspace, self.optimum, values)
        return values

    def _compiled(self) -> CompiledProblem:
        return address_of(machine.evaluate), *self._arrays, self.optimum

    def __repr__(self) -> str:
        return f"problem({self.suite!r}, {self.function}, {self.dimension})"


def problem(suite: str, function: int, dimension: int) -> Problem:
    """Function number `function` (from 1) of a suite such as `"cec2017"`, as the organisers' C code computes it."""
    return Problem(suite, function, dimension)
