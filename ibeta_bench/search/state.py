"""What a variant sees of a run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ibeta_bench.arrays import Matrix, Stream, Vector
from ibeta_bench.compiled.random import new_stream
from ibeta_bench.errors import PluginError
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.population import Population


class Search:
    """The DE and the OBL each get one: the same population and budget, but random numbers of their own.

    Attributes:
        population: its `x`, `f` and `traits`.
        low, high: the box, each of shape (D,).
        rng: a NumPy generator. A variant that draws only from it is reproducible.
        stream: random numbers for compiled kernels.
    """

    def __init__(
        self, population: Population, low: Vector, high: Vector, evaluator: Evaluator, seed: np.random.SeedSequence
    ) -> None:
        self.population = population
        self.low, self.high = low, high
        self._evaluator = evaluator
        for_numpy, for_kernels = seed.spawn(2)
        self.rng = np.random.Generator(np.random.PCG64(for_numpy))
        self.stream: Stream = new_stream(for_kernels)

    @property
    def dimension(self) -> int:
        return len(self.low)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self._evaluator.spent / self._evaluator.budget

    def evaluate(self, points: Matrix) -> Vector:
        """The values of points of shape (n, D). Ends the run, without returning, once the budget is spent."""
        return self._evaluator.evaluate(points)

    def opposites_from(self, make: Callable[["Search"], Matrix]) -> Matrix:
        return make(self)

    def check_population(self, size: int | None = None) -> None:
        """Make sure that a step left the population sound, and of this size."""


class GuardedSearch(Search):
    """The view of a user's variant, which is held to the rules that the kernels rely on."""

    plugin = ""

    def evaluate(self, points: Matrix) -> Vector:
        return super().evaluate(self._checked(points))

    def opposites_from(self, make: Callable[[Search], Matrix]) -> Matrix:
        members = self.population.x.copy()
        points = make(self)
        if not np.array_equal(members, self.population.x):
            raise PluginError(f"plug-in {self.plugin} changed the members in place. Work on a copy of population.x")
        return self._checked(points, len(members))

    def _checked(self, points: Any, rows: int | None = None) -> Matrix:
        try:
            array: Matrix = np.require(points, np.float64, ["C", "W", "A"])
        except (TypeError, ValueError) as error:
            raise PluginError(f"plug-in {self.plugin} gave points that are not an array of numbers") from error
        if array.ndim != 2 or array.shape[1] != self.dimension or len(array) == 0 or rows not in (None, len(array)):
            wanted = f"({rows or 'n'}, {self.dimension})"
            raise PluginError(f"plug-in {self.plugin} gave points of shape {array.shape}; the shape must be {wanted}")
        inside = (array >= self.low) & (array <= self.high)
        if not inside.all():
            i, j = np.argwhere(~inside)[0]
            raise PluginError(
                f"plug-in {self.plugin} gave a point outside the box: coordinate {j + 1} is {float(array[i, j])!r}, "
                f"not in [{self.low[j]:g}, {self.high[j]:g}]. Repair it, for example with np.clip"
            )
        return array

    def check_population(self, size: int | None = None) -> None:
        population = self.population
        population.x = self._checked(population.x, size)
        population.f = np.require(population.f, np.float64, ["C", "W", "A"])
        shapes = {"f": population.f.shape} | {name: np.shape(trait)[:1] for name, trait in population.traits.items()}
        for name, shape in shapes.items():
            if shape != (len(population.x),):
                raise PluginError(
                    f"plug-in {self.plugin} left {len(population.x)} members, but {name!r} has shape {shape}"
                )
