"""The variants whose opposite, k·pivot − x, can leave the box and is then drawn again from [a, b]."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.obl.base import OBL
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.repairs import random_repair
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


@kernel
def _opposites(
    x: Matrix, k: Vector, pivot: Vector, a: Vector, b: Vector, low: Vector, high: Vector, stream: Stream, out: Matrix
) -> None:
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            t = k[i] * load(pivot, j) - load(x[i], j)
            store(out[i], j, random_repair(t, load(low, j), load(high, j), load(a, j), load(b, j), stream))


def _reflected(search: Search, x: Matrix, k: Vector, pivot: Vector, limits: tuple[Vector, Vector]) -> Matrix:
    out = np.empty_like(x)
    a, b = map(plain_floats, limits)
    _opposites(x, k, plain_floats(pivot), a, b, search.low, search.high, search.stream, out)
    return out


class COOBL(OBL):
    """2·best − x (Xu, Wang, He and Wang 2011)."""

    def opposites(self, search: Search) -> Matrix:
        x, f = search.population.x, search.population.f
        return _reflected(search, x, np.full(len(x), 2.0), x[f.argmin()], self.limits(search))


class GOBL(OBL):
    """k (a + b) − x, with one uniform k a jump (Wang, Wu and Rahnamayan 2011)."""

    jump_rate = 0.05
    schedule = "instead"

    def opposites(self, search: Search) -> Matrix:
        x, (a, b) = search.population.x, self.limits(search)
        return _reflected(search, x, np.full(len(x), search.rng.random()), a + b, (a, b))


class AGOBL(GOBL):
    """GOBL whose jump rate follows its success rate. A reconstruction of Liu et al. 2014."""

    learning_rate: Annotated[Share, about("weight of the latest success rate in Jr")] = 0.2
    min_jump_rate: Annotated[Share, about("least Jr")] = 0.01
    max_jump_rate: Annotated[Share, about("greatest Jr")] = 0.5

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        if self.min_jump_rate > self.max_jump_rate:
            raise ValueError("min_jump_rate is above max_jump_rate. Lower the one or raise the other.")

    def adapt(self, success_rate: float) -> None:
        blended = (1 - self.learning_rate) * self.jump_rate + self.learning_rate * success_rate
        self.jump_rate = min(max(blended, self.min_jump_rate), self.max_jump_rate)


class EOBL(OBL):
    """k (a′ + b′) − x on the range of the elite, with one k a point. A reconstruction of Zhou et al. 2012."""

    _idle_hooks = ("opposites", "adapt")
    jump_rate = 0.05
    schedule = "instead"
    elite_share: Annotated[Share, about("share of the best members that is the elite; at least two are")] = 0.1
    reflect_all: Annotated[bool, about("reflect every member, not the elite alone")] = False

    def jump(self, search: Search) -> None:
        population = search.population
        elite = population.ranking()[: max(2, round_half_up(self.elite_share * len(population)))]
        a, b = self.limits(search, population.x[elite])
        parents = np.arange(len(population)) if self.reflect_all else elite
        points = _reflected(search, population.x[parents], search.rng.random(len(parents)), a + b, (a, b))
        population.unite(points, search.evaluate(points), parents)
