"""CoDE (Wang, Cai and Zhang 2011), as EDEV's code has it."""

from typing import Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask, new_masks
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.operators.adaptation import gain
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import reflect_repair
from ibeta_bench.search.state import Search

SMALLEST_GROUP = 6
F_AND_CR = ((1.0, 0.1), (1.0, 0.9), (0.8, 0.2))
_RAND_1, _CURRENT_TO_RAND, _RAND_2 = range(3)
Spare = tuple[Indices, Indices, Indices]
"""Room for the donors and a mask, and a count of the draws of each pair of F and CR."""


@inline
def draw_pair(stream: Stream, tally: Indices) -> tuple[float, float]:
    pair = below(stream, 3)
    tally[pair] += 1
    return F_AND_CR[pair]


@kernel
def _trials(x: Matrix, members: Indices, low: Vector, high: Vector, stream: Stream, spare: Spare, out: Matrix) -> None:
    """Three trials a member, each x_0 + K (x_1 − x_2) + F (x_3 − x_4) for its own donors d."""
    size, dimension, (d, mask, tally) = len(members), x.shape[1], spare
    for i in range(size):
        for strategy in range(3):
            f, cr = draw_pair(stream, tally)
            if strategy == _RAND_1:
                draw_distinct(stream, size, i, d[:3])
                k, d[3], d[4] = 0.0, d[1], d[2]
            elif strategy == _CURRENT_TO_RAND:
                k, cr, d[0], d[2] = uniform(stream), 1.0, i, i
                d[1], d[3], d[4] = below(stream, size), below(stream, size), below(stream, size)
            else:
                draw_distinct(stream, size, i, d)
                k = uniform(stream)
            x0, x1, x2 = x[members[d[0]]], x[members[d[1]]], x[members[d[2]]]
            x3, x4 = x[members[d[3]]], x[members[d[4]]]
            target, trial = x[members[i]], out[3 * i + strategy]
            draw_binomial_mask(cr, dimension, stream, mask)
            for j in range(0, dimension, WIDTH):
                v = load(x0, j) + k * (load(x1, j) - load(x2, j)) + f * (load(x3, j) - load(x4, j))
                v = reflect_repair(v, load(low, j), load(high, j))
                store(trial, j, where(chosen(mask, j), v, load(target, j)))


@kernel
def _select(x: Matrix, f: Vector, members: Indices, trials: Matrix, values: Vector) -> float:
    total_gain = 0.0
    for k in range(len(members)):
        i, best = members[k], 3 * k
        for other in range(3 * k + 1, 3 * k + 3):
            if values[other] < values[best]:
                best = other
        if values[best] <= f[i]:
            total_gain += gain(f[i], values[best])
            copy_row(trials[best], x[i])
            f[i] = values[best]
    return total_gain


class CodePart:
    cost = 3

    def __init__(self, dimension: int) -> None:
        self._spare = np.empty(5, np.int64), new_masks(1, dimension)[0], np.zeros(3, np.int64)

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        _trials(search.population.x, members, search.low, search.high, search.stream, self._spare, out)

    def last_settings(self, search: Search, members: Indices) -> Any:
        pairs = np.repeat(F_AND_CR, tally := self._spare[2], axis=0)
        tally.fill(0)
        return pairs.T

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        return _select(search.population.x, search.population.f, members, trials, values)
