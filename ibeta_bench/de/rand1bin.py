"""DE/rand/1/bin (Storn and Price 1997)."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import check_mask_words, chosen, draw_binomial_mask, new_masks
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below_except
from ibeta_bench.de.base import PART_HOOKS, OneTrialEach
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import REPAIRS, Repair, repaired
from ibeta_bench.search.population import replace_no_worse
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


@kernel
def rand1bin_trials(
    x: Matrix, f: float, cr: float, repair: int, low: Vector, high: Vector, stream: Stream, mask: Indices, out: Matrix
) -> None:
    size, dimension = x.shape
    check_mask_words(len(mask), dimension)
    if size < 4:
        raise PluginMisuse("has fewer than the 4 members that DE/rand/1 needs")
    for i in range(size):
        r1 = below_except(stream, size, i, i)
        r2 = r3 = below_except(stream, size, i, r1)
        while r3 == r2:
            r3 = below_except(stream, size, i, r1)
        draw_binomial_mask(cr, dimension, stream, mask)
        target, base, plus, minus, trial = x[i], x[r1], x[r2], x[r3], out[i]
        for j in range(0, dimension, WIDTH):
            v = load(base, j) + f * (load(plus, j) - load(minus, j))
            own = load(target, j)
            v = repaired(repair, v, own, load(low, j), load(high, j), stream)
            store(trial, j, where(chosen(mask, j), v, own))


class Rand1Bin(OneTrialEach):
    """v = x_r1 + F (x_r2 − x_r3), then binomial crossover. A subclass may override `trials`."""

    label = "DE/rand/1/bin"
    _idle_hooks = ("f_and_cr", *PART_HOOKS)

    f: Annotated[float, about("scale factor F", gt=0, le=2)] = 0.5
    cr: Annotated[Share, about("crossover rate CR")] = 0.9
    repair: Annotated[Repair, about("at the box: midpoint, reflect, random or clip")] = "midpoint"

    def start(self, search: Search) -> None:
        self._mask = new_masks(1, search.dimension)[0]
        self._settings = self.f, self.cr, REPAIRS.index(self.repair), search.low, search.high

    def trials(self, search: Search) -> Matrix:
        out = np.empty(search.population.x.shape)
        if search.step_log:
            search.step_log.tell(f=self._settings[0], cr=self._settings[1])
        rand1bin_trials(search.population.x, *self._settings, search.stream, self._mask, out)
        return out

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        replace_no_worse(search.population.x, search.population.f, trials, values)
