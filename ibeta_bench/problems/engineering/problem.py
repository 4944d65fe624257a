"""One engineering problem."""

import math

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.jit import address_of, kernel
from ibeta_bench.problems.engineering.designs import DESIGNS
from ibeta_bench.problems.engineering.formulas import SPARE, measure
from ibeta_bench.problems.keys import key_of
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.problems.space import Space
from ibeta_bench.problems.with_values import ValueProblem


@kernel
def _measure_all(number: int, points: Matrix, values: Vector, g: Matrix) -> None:
    for i in range(len(points)):
        values[i] = measure(number, points[i], g[i])


@kernel
def _keys(points: Matrix, _: IndexTable, most: Vector, facts: Indices, room: Vector, __: float, keys: Vector) -> None:
    """It has the arguments of every `CompiledProblem`."""
    number, constraints, integers, g, x = facts[0], facts[1], facts[2], room[:SPARE], room[SPARE:]
    for i in range(len(points)):
        for j in range(len(x)):
            x[j] = min(math.floor(points[i, j] + 0.5), most[j]) if j < integers else points[i, j]
        keys[i] = key_of(measure(number, x, g), g[:constraints])


class EngineeringProblem(ValueProblem):
    """Call it for the objective. `constraints(x)` gives the numbers that must be ≤ 0. Both round the integers."""

    def __init__(self, function: int) -> None:
        self._design = design = DESIGNS[function - 1]
        self.suite, self.function, self.name, self.optimum = "engineering", function, design.name, design.optimum
        self.bounds, self.dimension = [(float(low), float(high)) for low, high in design.bounds], len(design.bounds)
        self.integrality = [j < design.integers for j in range(self.dimension)]
        self._space, self._is_constrained = Space(self.bounds, self.integrality), design.constraints > 0
        facts = np.array([function, design.constraints, design.integers], np.int64)
        self._arrays = np.empty((0, 0), np.int64), self._space.most, facts

    def __repr__(self) -> str:
        return f"problem('engineering', {self.name!r})"

    def _both(self, points: Matrix) -> tuple[Vector, Matrix]:
        _measure_all(self.function, points, values := np.empty(len(points)), g := np.empty((len(points), SPARE)))
        return values, g[:, : self._design.constraints].copy()

    def _objective(self, points: Matrix) -> Vector:
        return self._both(points)[0]

    def _limits(self, points: Matrix) -> Matrix:
        return self._both(points)[1]

    def _evaluate(self, points: Matrix) -> Vector:
        _keys(points, *self._arrays, np.empty(SPARE + self.dimension), 0.0, keys := np.empty(len(points)))
        return keys

    def _compiled(self) -> CompiledProblem:
        return address_of(_keys), *self._arrays, np.empty(SPARE + self.dimension), self._design.optimum
