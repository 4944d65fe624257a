"""LSHADE-cnEpSin (Awad, Ali and Suganthan 2017), after their code, but inside the box."""

import math
from collections import deque

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, lane, splat
from ibeta_bench.compiled.linear import eigen, multiply, transpose
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.de.resizing import FINAL_SIZE
from ibeta_bench.de.success_history_steps import handle_bounds
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import draw_f_and_cr, lehmer_mean
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import pbest_mutants
from ibeta_bench.search.state import Search

_EIGEN_CHANCE = 0.4
_LEARNING_PERIOD = 20
_UNUSED = 1, 2
"""A rule that a generation did not use is credited with one success in two trials."""


@kernel
def _scatter(x: Matrix, best: Vector, distances: Vector, order: IndexTable, columns: Matrix, work: Matrix) -> None:
    """Of the members nearest to the best, about their mean. `work` has a row for each of them, and then the result."""
    near = work[: columns.shape[1]]
    for i in range(len(x)):
        squares, distances[i] = splat(0.0), 0.0
        for j in range(0, len(best), WIDTH):
            gap = load(x[i], j) - load(best, j)
            squares += gap * gap
        for k in range(WIDTH):
            distances[i] += lane(squares, k)
    rank(distances, order[0], order[1])
    for j in range(0, len(best), WIDTH):
        total = splat(0.0)
        for k in range(len(near)):
            total += load(x[order[0, k]], j)
        for k in range(len(near)):
            store(near[k], j, load(x[order[0, k]], j) - total / len(near))
    transpose(near, columns)
    multiply(columns, near, work[len(near) :])


@kernel
def _cross_along(
    axes: Matrix, x: Matrix, mutants: Matrix, cr: Vector, stream: Stream, mask: Indices, work: Matrix, out: Matrix
) -> None:
    """`work` has 2 N + D rows. `out` may be the mutants."""
    if mutants.shape != x.shape or axes.shape != (x.shape[1], x.shape[1]):
        raise PluginMisuse("did not give the crossover one mutant of D coordinates for each target")
    turned_x, turned, columns = work[: len(x)], work[len(x) : 2 * len(x)], work[2 * len(x) :]
    transpose(axes, columns)
    multiply(x, columns, turned_x)
    multiply(mutants, columns, turned)
    binomial_trials(turned_x, turned, cr, stream, mask, turned)
    multiply(turned, axes, out)


class LSHADEcnEpSin(MatlabLSHADE):
    """LSHADE-cnEpSin (Awad, Ali and Suganthan 2017): L-SHADE with a sinusoidal F, and crossover in an eigenbasis.

    The authors' code evaluates trials that this crossover puts outside the box. Here they are repaired. A cell's third
    number is a frequency. It has every hook of jSO; points have shape (N, D).
    """

    label = "LSHADE-cnEpSin"
    revision = 2

    def start(self, search: Search) -> None:
        super().start(search)
        fall = self.first_size - FINAL_SIZE
        # The authors list the number of generations for four dimensions; this is within 1 of those.
        per_evaluation = math.log(self.first_size / FINAL_SIZE) / fall if fall else 1 / FINAL_SIZE
        self._generations_planned, self._generations_begun = max(1, round_half_up(search.budget * per_evaluation)), 0
        self._rule_records: deque[tuple[int, int, int, int]] = deque(maxlen=_LEARNING_PERIOD)
        """The successes and trials of the constant rule, then those of the sinusoidal one."""
        self._uses_sine = self._in_eigenbasis = False

    def _choose_rule(self, search: Search) -> bool:
        """Whether the whole generation takes the sinusoidal F."""
        if self._generations_begun <= _LEARNING_PERIOD:
            return search.rng.random() < 0.5
        constant_won, constant_tried, sine_won, sine_tried = map(sum, zip(*self._rule_records, strict=True))
        return not constant_won * sine_tried > sine_won * constant_tried

    def _draw_thirds_alone(self, search: Search) -> None:
        LSHADEcnEpSin.f_and_cr(self, search)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        (f, cr), g = super().f_and_cr(search), self._generations_begun
        draw_f_and_cr(frequencies := self._drawn_thirds, np.zeros(len(f)), search.stream)
        if search.progress > 0.5:
            return f, cr
        # The code's other rule has sin(π·g + π), which is 0 in every generation.
        amplitude = min(g / self._generations_planned, 1.0) if self._uses_sine else 0.0
        return 0.5 + 0.5 * amplitude * np.sin(2 * np.pi * g * frequencies), cr

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        self._generations_begun += 1
        self._uses_sine = search.progress <= 0.5 and self._choose_rule(search)
        self._in_eigenbasis = search.rng.random() < _EIGEN_CHANCE
        return super().draw_settings(search)

    def _cross_in_eigenbasis(self, search: Search, mutants: Matrix, out: Matrix) -> None:
        """That of the half of the members that is nearest to the best."""
        x, (size, d) = search.population.x, search.population.x.shape
        half, work, order = round_half_up(size / 2), np.empty((2 * size + d, d)), np.empty((2, size), np.int64)
        _scatter(x, x[search.population.f.argmin()], np.empty(size), order, np.empty((d, half)), work[: half + d])
        axes = solved[1] if (solved := eigen(work[half : half + d])) else np.eye(d)
        _cross_along(axes, x, mutants, self.drawn_cr, search.stream, self._mask, work, out)

    def cross_over(self, search: Search, mutants: Matrix) -> Matrix:
        """Binomial, and in some generations along the axes of the best member's neighbourhood."""
        if not self._in_eigenbasis:
            return super().cross_over(search, mutants)
        shape = search.population.x.shape
        mutants = self._call_hook.array("handle_bounds", shape, np.float64, self, search, mutants)
        self._cross_in_eigenbasis(search, mutants, out := np.empty(shape))
        return out

    def _build_at_once(self, search: Search, archive: Matrix, donors: IndexTable, out: Matrix) -> None:
        if self._in_eigenbasis:
            x, box = search.population.x, (search.low, search.high)
            pbest_mutants(x, archive, donors, self.drawn_f, self._fw_factor, *box, out)
            self._cross_in_eigenbasis(search, out, out)
            handle_bounds(x, out, *box, out)
        else:
            super()._build_at_once(search, archive, donors, out)

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        record = int(np.count_nonzero(values < search.population.f)), len(values)
        self._rule_records.append(_UNUSED + record if self._uses_sine else record + _UNUSED)
        super()._settle_contests(search, trials, values)

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        return lehmer_mean(self._drawn_thirds[members], gains, old)
