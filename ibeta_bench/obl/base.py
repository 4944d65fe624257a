"""What an OBL variant must provide."""

import math
from typing import Annotated, Literal

import numpy as np

from ibeta_bench.arrays import Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, at_least, at_most
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.roles import Opposition
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about

Bounds = Annotated[Literal["box", "population"], about("reflect within the box, or the population's range")]
Schedule = Annotated[Literal["instead", "after"], about("a jump comes instead of a DE generation, or after one")]


@kernel
def _extremes(x: Matrix, least: Vector, most: Vector) -> None:
    if len(x) == 0:
        raise PluginMisuse("asked for the range of no points")
    for j in range(0, x.shape[1], WIDTH):
        a = b = load(x[0], j)
        for i in range(1, len(x)):
            a, b = at_most(a, load(x[i], j)), at_least(b, load(x[i], j))
        store(least, j, a)
        store(most, j, b)


def range_of(x: Matrix) -> tuple[Vector, Vector]:
    """The smallest and the largest value in each coordinate."""
    least, most = np.empty(x.shape[1]), np.empty(x.shape[1])
    _extremes(x, least, most)
    return least, most


class NoOpposition(Opposition):
    label = "Original"
    schedule = "never"

    def start_for(self, hosts_start: float) -> float:
        return math.inf


class OBL(Opposition):
    """Subclass it and write `opposites`, or the whole `jump`."""

    jump_rate: Annotated[Share, about("Jr, the chance of a jump in an iteration")] = 0.3
    schedule: Schedule = "after"
    bounds: Bounds = "population"
    start: Annotated[Share | None, about("share of the budget before the first jump; by default the DE's")] = None

    def start_for(self, hosts_start: float) -> float:
        return hosts_start if self.start is None else self.start

    def current_jump_rate(self, search: Search) -> float:
        return self.jump_rate

    def limits(self, search: Search, points: Matrix | None = None) -> tuple[Vector, Vector]:
        """[a, b]: the range of the points (by default all members); the box on the first jump or if `bounds` says."""
        if self.bounds == "box" or self.first_jump:
            return search.low, search.high
        points = plain_floats(search.population.x if points is None else points)
        if points.shape[1:] != search.low.shape:
            raise PluginMisuse(f"asked for the range of points of shape {points.shape}, not (n, {search.dimension})")
        return range_of(points)

    def opposites(self, search: Search) -> Matrix:
        """Shape (N, D), inside the box; row i is made from member i."""
        raise NotImplementedError(f"{type(self).__name__} needs a method opposites(self, search)")

    def adapt(self, success_rate: float) -> None:
        """Told after each jump but the first what share of the new population is opposites."""

    def jump(self, search: Search) -> None:
        """Evaluate the opposites, and keep the N best of them and the members."""
        population = search.population
        points = search.points_from(self.opposites)
        success_rate = population.unite(points, search.evaluate(points), np.arange(len(population)))
        if not self.first_jump:
            self.adapt(success_rate)
