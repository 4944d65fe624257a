"""One instance of a BBOB function."""

import ioh
import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.problems.bbob.protocol import TARGETS, instance_of
from ibeta_bench.problems.problem import BaseProblem, Found


class BbobProblem(BaseProblem):
    """It notes the evaluation at which each target is first reached."""

    optimum: float

    def __init__(self, function: int, dimension: int, instance: int) -> None:
        self.suite, self.function, self.dimension, self.instance = "bbob", function, dimension, instance
        self._function = ioh.get_problem(function, instance, dimension, ioh.ProblemClass.BBOB)
        self.name, self.bounds, self.optimum = f"f{function}", [(-5.0, 5.0)] * dimension, self._function.optimum.y
        self._spent = self._reached = 0
        self._runtimes, self._target_errors = np.full(len(TARGETS), np.inf), np.full(1 + len(TARGETS), np.nan)

    def __repr__(self) -> str:
        return f"problem('bbob', {self.function}, {self.dimension}, instance={self.instance})"

    def __reduce__(self) -> tuple[type, tuple[int, int, int]]:
        """ioh's own problems do not pickle."""
        return type(self), (self.function, self.dimension, self.instance)

    def _for_run(self, run: int) -> "BbobProblem":
        return BbobProblem(self.function, self.dimension, instance_of(run))

    def _evaluate(self, points: Matrix) -> Vector:
        values = np.array(self._function(points.tolist()) if len(points) else [], np.float64)
        errors = values - self.optimum
        if len(errors) and not self._spent:
            self._target_errors[0] = errors[0]
        while self._reached < len(TARGETS) and len(hits := (errors <= TARGETS[self._reached]).nonzero()[0]):
            self._runtimes[self._reached] = self._spent + hits[0] + 1
            self._reached += 1
            self._target_errors[self._reached] = errors[hits[0]]
        self._spent += len(points)
        return values

    def _found(self, key: float, point: Vector) -> Found:
        return Found(point, key, runtimes=self._runtimes, target_errors=self._target_errors)
