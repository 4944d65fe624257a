"""The variants whose opposite, k·pivot − x, can leave the box and is then drawn again from [a, b]."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.obl.base import OBL, checked_limits
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.repairs import random_repair
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


class COOBL(OBL):
    """The opposite of x is 2·best − x (Xu, Wang, He and Wang 2011)."""

    def opposites(self, search: Search) -> Matrix:
        """Return 2·best − x for each member x."""
        x = search.population.x
        best = plain_floats(x[search.population.f.argmin()])
        a, b = checked_limits(self, search)
        k = np.full(len(x), 2.0)
        return _generalised_opposites(search, x, k, best, a, b)


class GOBL(OBL):
    """The opposite of x is k (a + b) − x, with one uniform k a jump (Wang, Wu and Rahnamayan 2011)."""

    jump_rate = 0.05
    schedule = "instead"

    def opposites(self, search: Search) -> Matrix:
        """Return k (a + b) − x for each member x."""
        x = search.population.x
        a, b = checked_limits(self, search)
        k = np.full(len(x), search.rng.random())
        return _generalised_opposites(search, x, k, a + b, a, b)


class AGOBL(GOBL):
    """This is GOBL with a jump rate that follows its success rate. It is a reconstruction of Liu et al. 2014."""

    learning_rate: Annotated[Share, about("weight of the latest success rate in Jr")] = 0.2
    min_jump_rate: Annotated[Share, about("least Jr")] = 0.01
    max_jump_rate: Annotated[Share, about("greatest Jr")] = 0.5

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        if self.min_jump_rate > self.max_jump_rate:
            raise ValueError("min_jump_rate is above max_jump_rate. Lower the one or raise the other.")

    def adapt(self, success_rate: float) -> None:
        """Set Jr to (1 − c) Jr + c·success_rate, where c is the learning rate, and keep it within its bounds."""
        blended = (1 - self.learning_rate) * self.jump_rate + self.learning_rate * success_rate
        self.jump_rate = min(max(blended, self.min_jump_rate), self.max_jump_rate)


class EOBL(OBL):
    """The opposite of x is k (a′ + b′) − x, on the range [a′, b′] of the elite and with one uniform k a point.

    It is a reconstruction of Zhou et al. 2012.
    """

    _idle_hooks = ("opposites", "adapt")
    jump_rate = 0.05
    schedule = "instead"
    elite_share: Annotated[Share, about("share of the best members that is the elite; at least two are")] = 0.1
    reflect_all: Annotated[bool, about("reflect every member, not the elite alone")] = False

    _elite_of_this_jump: Matrix | None = None
    """The elite's points while `jump` calls `limits`, and None at any other time."""

    def jump(self, search: Search) -> None:
        """Reflect the elite, or all members, and keep the N best of the opposites and the members."""
        population = search.population
        elite_size = max(2, round_half_up(self.elite_share * len(population)))
        elite = population.ranking()[:elite_size]

        self._elite_of_this_jump = population.x[elite]
        try:
            a, b = checked_limits(self, search)
        finally:
            # The class's None shows again, so `ibeta_bench.jump` finds no state left on the instance.
            del self._elite_of_this_jump

        parents = np.arange(len(population)) if self.reflect_all else elite
        k = search.rng.random(len(parents))
        points = _generalised_opposites(search, population.x[parents], k, a + b, a, b)
        values = search.evaluate(points)
        population.unite(points, values, parents)

    def _points_that_span_limits(self, search: Search) -> Matrix:
        """Return the elite's points during a jump's call of `limits`, and otherwise all members."""
        if self._elite_of_this_jump is None:
            return search.population.x
        return self._elite_of_this_jump


def _generalised_opposites(search: Search, x: Matrix, k: Vector, pivot: Vector, a: Vector, b: Vector) -> Matrix:
    """Return k_i·pivot − x_i for each point. A coordinate that leaves the box is drawn again from U(a, b)."""
    opposites = np.empty_like(x)
    _reflect(x, k, pivot, a, b, search.low, search.high, search.stream, opposites)
    return opposites


@kernel
def _reflect(
    x: Matrix, k: Vector, pivot: Vector, a: Vector, b: Vector, low: Vector, high: Vector, stream: Stream, out: Matrix
) -> None:
    """Set out[i] to k_i·pivot − x_i, and draw from U(a, b) where that is outside [low, high]."""
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            opposite = k[i] * load(pivot, j) - load(x[i], j)
            repaired = random_repair(opposite, load(low, j), load(high, j), load(a, j), load(b, j), stream)
            store(out[i], j, repaired)
