"""One benchmark function at one dimension."""

import operator
from functools import cached_property

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import address_of
from ibeta_bench.problems.cec import cec2013, cec2014, cec2017, cec2022, interpreter
from ibeta_bench.problems.cec.program import Program
from ibeta_bench.problems.problem import HIGH, LOW, BaseProblem, CompiledProblem
from ibeta_bench.problems.suite import Suite

FORMULAS = {"cec2013": cec2013.formula} | {
    f"cec{each.TABLE.year}": each.TABLE.formula for each in (cec2014, cec2017, cec2022)
}


class CecProblem(BaseProblem):
    optimum: float

    def __init__(self, rules: Suite, function: int, dimension: int) -> None:
        self.suite, self.function, self.dimension = rules.name, operator.index(function), operator.index(dimension)
        rules.check_function(self.function)
        rules.check_dimension(self.dimension)
        self.optimum = float(rules.optima[self.function - 1])
        self.bounds = [(LOW, HIGH)] * self.dimension
        formula = FORMULAS[self.suite](self.function, self.dimension)
        self._arrays = Program.of(formula, self.dimension).arrays()

    @cached_property
    def name(self) -> str:  # type: ignore[override]
        return f"F{self.function}"

    def _evaluate(self, points: Matrix) -> Vector:
        values = np.empty(len(points))
        steps, numbers, layouts, workspace = self._arrays
        interpreter.evaluate(points, steps, numbers, layouts, workspace, self.optimum, values)
        return values

    def _compiled(self) -> CompiledProblem:
        return address_of(interpreter.evaluate), *self._arrays, self.optimum

    def __repr__(self) -> str:
        return f"problem({self.suite!r}, {self.function}, {self.dimension})"
