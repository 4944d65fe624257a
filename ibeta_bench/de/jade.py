"""JADE (Zhang and Sanderson 2009), alone and as a part of EDEV."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.compiled.memory import copy_row, load
from ibeta_bench.compiled.random import below
from ibeta_bench.operators.adaptation import draw_f_and_cr, gain
from ibeta_bench.operators.pbest import equal_elites, pbest_trials, uniform_donors
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about

ELITE_SHARE = 0.05
LEARNING_RATE = 0.1


@helper
def _is_archived(point: Vector, value: float, archive: Matrix, archived_values: Vector) -> bool:
    """Equal points have equal values, which are quicker to compare."""
    for first in range(0, len(archived_values), WIDTH):
        if any_lane(load(archived_values, first) == value):
            for k in range(first, min(first + WIDTH, len(archived_values))):
                j = 0
                while j < len(point) and archive[k, j] == point[j]:
                    j += 1
                if j == len(point):
                    return True
    return False


@kernel
def _select(
    x: Matrix,
    f: Vector,
    members: Indices,
    trials: Matrix,
    values: Vector,
    settings: Matrix,
    archive: Matrix,
    archived_values: Vector,
    size: int,
    capacity: int,
    stream: Stream,
) -> tuple[int, float, float, float]:
    """Returns the archive's size, the total gain, and the successes' Lehmer mean of F and mean of CR."""
    successes, total_gain, sum_f, sum_f_squared, sum_cr = 0, 0.0, 0.0, 0.0, 0.0
    for k in range(len(members)):
        i = members[k]
        if values[k] < f[i]:
            if not _is_archived(x[i], f[i], archive, archived_values[:size]):
                copy_row(x[i], archive[size])
                archived_values[size] = f[i]
                size += 1
            successes += 1
            total_gain += gain(f[i], values[k])
            sum_f += settings[0, k]
            sum_f_squared += settings[0, k] * settings[0, k]
            sum_cr += settings[1, k]
            copy_row(trials[k], x[i])
            f[i] = values[k]
    while size > capacity:
        dropped = below(stream, size)
        size -= 1
        copy_row(archive[size], archive[dropped])
        archived_values[dropped] = archived_values[size]
    return size, total_gain, sum_f_squared / sum_f, sum_cr / successes


class JadePart:
    """JADE's state, at work on a group of at most `capacity` members."""

    cost = 1

    def __init__(self, capacity: int, dimension: int, p: float = ELITE_SHARE, c: float = LEARNING_RATE) -> None:
        self.capacity, self.p, self.c = capacity, p, c
        self.mean_f = self.mean_cr = 0.5
        self.archive: Matrix = np.empty((2 * capacity, dimension))
        self.archive_size = 0
        self._archived_values: Vector = np.empty(2 * capacity)
        self._donors: IndexTable = np.empty((capacity, 4), np.int64)
        self._mask = new_masks(1, dimension)[0]
        self._resize(capacity)

    def _resize(self, size: int) -> None:
        self._settings: Matrix = np.empty((2, size))
        self._f, self._cr = self._settings
        self._elite_sizes = equal_elites(self.p, size)

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        x, stream, donors = search.population.x, search.stream, self._donors
        if len(members) != len(self._f):
            self._resize(len(members))
        self._f.fill(self.mean_f)
        self._cr.fill(self.mean_cr)
        draw_f_and_cr(self._f, self._cr, stream)
        ranking = search.population.f[members].argsort(kind="stable")
        uniform_donors(members, ranking, self._elite_sizes, False, len(x), self.archive_size, stream, donors)
        pbest_trials(x, self.archive, donors, self._f, 1.0, self._cr, search.low, search.high, stream, self._mask, out)

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Returns how much the group's values fell in all."""
        x, f = search.population.x, search.population.f
        archive = self.archive, self._archived_values, self.archive_size, self.capacity
        self.archive_size, total_gain, lehmer_f, mean_cr = _select(
            x, f, members, trials, values, self._settings, *archive, search.stream
        )
        if total_gain > 0:
            self.mean_f = (1 - self.c) * self.mean_f + self.c * lehmer_f
            self.mean_cr = (1 - self.c) * self.mean_cr + self.c * mean_cr
        return total_gain


class JADE(DE):
    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = ELITE_SHARE
    c: Annotated[Share, about("learning rate of the means of F and CR")] = LEARNING_RATE

    def start(self, search: Search) -> None:
        self._part = JadePart(len(search.population), search.dimension, self.p, self.c)
        self._everyone = np.arange(len(search.population))
        self._trials = np.empty_like(search.population.x)

    def generation(self, search: Search) -> None:
        self._part.propose(search, self._everyone, self._trials)
        self._part.select(search, self._everyone, self._trials, search.evaluate(self._trials))
