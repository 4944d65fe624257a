"""JADE (Zhang and Sanderson 2009), alone and as a part of EDEV."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.de.base import Adaptive
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import draw_f_and_cr, gain
from ibeta_bench.operators.distinct_archive import add_if_new, drop_at_random
from ibeta_bench.operators.pbest import equal_elites, pbest_trials, uniform_donors
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about

ELITE_SHARE = 0.05
LEARNING_RATE = 0.1


@kernel
def _draw(mean_f: float, mean_cr: float, stream: Stream, f: Vector, cr: Vector) -> None:
    for i in range(len(f)):
        f[i], cr[i] = mean_f, mean_cr
    draw_f_and_cr(f, cr, stream)


@kernel
def _draw_donors(
    f: Vector,
    members: Indices,
    archive_size: int,
    stream: Stream,
    own_values: Vector,
    spare: IndexTable,
    donors: IndexTable,
) -> None:
    """The last row of `spare` holds the elite's size for each member."""
    for k in range(len(members)):
        if members[k] >= len(f):
            raise PluginMisuse("lacks one value for each member")
        own_values[k] = f[members[k]]
    rank(own_values, spare[0], spare[1])
    uniform_donors(members, spare[0], spare[2], False, len(f), archive_size, stream, donors)


@kernel
def _select(
    x: Matrix,
    f: Vector,
    members: Indices,
    trials: Matrix,
    values: Vector,
    drawn_f: Vector,
    drawn_cr: Vector,
    archive: Matrix,
    archived_values: Vector,
    size: int,
    capacity: int,
    stream: Stream,
) -> tuple[int, float, float, float]:
    """Returns the archive's size, the total gain, and the successes' Lehmer mean of F and mean of CR."""
    if len(f) != len(x) or trials.shape != (len(members), x.shape[1]) or len(values) != len(members):
        raise PluginMisuse("lacks, in a selection, one value, one trial and one trial's value for each member")
    if not 0 <= size <= len(archive) - len(members) or len(drawn_f) != len(members) or len(drawn_cr) != len(members):
        raise PluginMisuse("changed the population's size, or that of F or CR, in the middle of a generation")
    successes, total_gain, sum_f, sum_f_squared, sum_cr = 0, 0.0, 0.0, 0.0, 0.0
    for k in range(len(members)):
        i = members[k]
        if values[k] < f[i]:
            size = add_if_new(x[i], f[i], archive, archived_values, size)
            successes += 1
            total_gain += gain(f[i], values[k])
            sum_f += drawn_f[k]
            sum_f_squared += drawn_f[k] * drawn_f[k]
            sum_cr += drawn_cr[k]
            copy_row(trials[k], x[i])
            f[i] = values[k]
    size = drop_at_random(archive, archived_values, size, capacity, stream)
    return size, total_gain, sum_f_squared / sum_f, sum_cr / successes


class JadePart:
    """JADE's state, at work on a group of members. Its archive holds `capacity` points."""

    cost = 1

    def __init__(self, capacity: int, dimension: int, p: float = ELITE_SHARE, c: float = LEARNING_RATE) -> None:
        self.capacity, self.p, self.c = capacity, p, c
        self.mean_f = self.mean_cr = 0.5
        self.archive: Matrix = np.zeros((capacity, dimension))
        self.archive_size = 0
        self._archived_values: Vector = np.zeros(capacity)
        self._mask = new_masks(1, dimension)[0]
        self.drawn: tuple[Vector, Vector] = np.empty(0), np.empty(0)
        self._resize(capacity)

    def _resize(self, size: int) -> None:
        self._donors: IndexTable = np.empty((size, 4), np.int64)
        self._own_values: Vector = np.empty(size)
        self._spare: IndexTable = np.tile(equal_elites(self.p, size), (3, 1))
        # The archive overflows by a generation's successes before it is cut.
        self.archive = np.resize(self.archive, (self.capacity + size, self.archive.shape[1]))
        self._archived_values = np.resize(self._archived_values, self.capacity + size)

    def draw(self, search: Search, size: int) -> tuple[Vector, Vector]:
        f, cr = np.empty(size), np.empty(size)
        _draw(self.mean_f, self.mean_cr, search.stream, f, cr)
        return f, cr

    def build(self, search: Search, members: Indices, f: Vector, cr: Vector, out: Matrix) -> None:
        if len(members) != len(self._donors):
            self._resize(len(members))
        x, stream, donors = search.population.x, search.stream, self._donors
        _draw_donors(search.population.f, members, self.archive_size, stream, self._own_values, self._spare, donors)
        pbest_trials(x, self.archive, donors, f, 1.0, cr, search.low, search.high, stream, self._mask, out)

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        self.drawn = self.draw(search, len(members))
        self.build(search, members, *self.drawn, out)

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        return self.drawn

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Returns how much the group's values fell in all."""
        x, f = search.population.x, search.population.f
        state = *self.drawn, self.archive, self._archived_values, self.archive_size, self.capacity
        self.archive_size, total_gain, lehmer_f, mean_cr = _select(x, f, members, trials, values, *state, search.stream)
        if total_gain > 0:
            self.mean_f = (1 - self.c) * self.mean_f + self.c * lehmer_f
            self.mean_cr = (1 - self.c) * self.mean_cr + self.c * mean_cr
        return total_gain


class JADE(Adaptive):
    """current-to-pbest/1/bin around means of F and CR. A subclass may override `trials` and `f_and_cr`."""

    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = ELITE_SHARE
    c: Annotated[Share, about("learning rate of the means of F and CR")] = LEARNING_RATE

    def start(self, search: Search) -> None:
        self._part = JadePart(len(search.population), search.dimension, self.p, self.c)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        return self._part.draw(search, len(search.population))

    def trials(self, search: Search) -> Matrix:
        out = np.empty(search.population.x.shape)
        self._part.build(search, np.arange(len(out)), self.drawn_f, self.drawn_cr, out)
        return out

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        self._part.drawn = self.drawn_f, self.drawn_cr
        self._part.select(search, np.arange(len(search.population)), trials, values)

    def generation(self, search: Search) -> None:
        self.drawn_f, self.drawn_cr = map(search.per_member, self.f_and_cr(search))
        super().generation(search)
