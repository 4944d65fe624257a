"""DE/rand/1/bin (Storn and Price 1997)."""

from typing import Annotated, Literal, get_args

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask, new_masks
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below_except
from ibeta_bench.operators.repairs import clip, midpoint_repair, random_repair, reflect_repair
from ibeta_bench.search.population import replace_no_worse
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about

Repair = Literal["midpoint", "reflect", "random", "clip"]
_MIDPOINT, _REFLECT, _RANDOM = 0, 1, 2


@kernel
def rand1bin_trials(
    x: Matrix, f: float, cr: float, repair: int, low: Vector, high: Vector, stream: Stream, mask: Indices, out: Matrix
) -> None:
    size, dimension = x.shape
    for i in range(size):
        r1 = below_except(stream, size, i, i)
        r2 = r3 = below_except(stream, size, i, r1)
        while r3 == r2:
            r3 = below_except(stream, size, i, r1)
        draw_binomial_mask(cr, dimension, stream, mask)
        target, base, plus, minus, trial = x[i], x[r1], x[r2], x[r3], out[i]
        for j in range(0, dimension, WIDTH):
            v = load(base, j) + f * (load(plus, j) - load(minus, j))
            own, least, most = load(target, j), load(low, j), load(high, j)
            if repair == _MIDPOINT:
                v = midpoint_repair(v, own, least, most)
            elif repair == _REFLECT:
                v = reflect_repair(v, least, most)
            elif repair == _RANDOM:
                v = random_repair(v, least, most, least, most, stream)
            else:
                v = clip(v, least, most)
            store(trial, j, where(chosen(mask, j), v, own))


class Rand1Bin(DE):
    label = "DE/rand/1/bin"

    f: Annotated[float, about("scale factor F", gt=0, le=2)] = 0.5
    cr: Annotated[Share, about("crossover rate CR")] = 0.9
    repair: Annotated[Repair, about("at the box: midpoint, reflect, random or clip")] = "midpoint"

    def start(self, search: Search) -> None:
        self._trials = np.empty_like(search.population.x)
        self._mask = new_masks(1, search.dimension)[0]
        self._settings = self.f, self.cr, get_args(Repair).index(self.repair), search.low, search.high

    def generation(self, search: Search) -> None:
        population, trials = search.population, self._trials
        rand1bin_trials(population.x, *self._settings, search.stream, self._mask, trials)
        replace_no_worse(population.x, population.f, trials, search.evaluate(trials))
