"""LSHADE-cnEpSin (Awad, Ali and Suganthan 2017), after their code, but inside the box."""

import math
from collections import deque

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.linear import eigen, product
from ibeta_bench.de.base import BUILDING
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.de.resizing import FINAL_SIZE
from ibeta_bench.operators.adaptation import draw_f_and_cr, lehmer_mean
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.search.state import Search

_EIGEN_CHANCE = 0.4
_LEARNING_PERIOD = 20
_UNUSED = 1, 2
"""A rule that a generation did not use is credited with one success in two trials."""


class LSHADEcnEpSin(MatlabLSHADE):
    """LSHADE-cnEpSin (Awad, Ali and Suganthan 2017): L-SHADE with a sinusoidal F, and crossover in an eigenbasis.

    The authors' code evaluates trials that this crossover puts outside the box. Here they are repaired. A cell's third
    number is a frequency. It has every hook of jSO; points have shape (N, D).
    """

    label = "LSHADE-cnEpSin"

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
        self._builds_at_once = not self._in_eigenbasis and self._call_hook.users.isdisjoint(BUILDING)
        return super().draw_settings(search)

    def _axes(self, search: Search) -> Matrix:
        """Of the half of the members that is nearest to the best, as rows."""
        x = search.population.x
        with np.errstate(all="ignore"):
            distances = ((x - x[search.population.f.argmin()]) ** 2).sum(axis=1)
            near = x[distances.argsort(kind="stable")[: round_half_up(len(x) / 2)]]
            near -= near.sum(axis=0) / len(near)
        solved = eigen(product(near.T, near))
        return solved[1] if solved else np.eye(search.dimension)

    def cross_over(self, search: Search, mutants: Matrix) -> Matrix:
        """Binomial, and in some generations along the axes of the best member's neighbourhood."""
        if not self._in_eigenbasis:
            return super().cross_over(search, mutants)
        x, axes = search.population.x, self._axes(search)
        mutants = self._call_hook.array("handle_bounds", x.shape, np.float64, self, search, mutants)
        turned, out = product(np.concatenate((x, mutants)), axes.T), np.empty(x.shape)
        binomial_trials(turned[: len(x)], turned[len(x) :], self.drawn_cr, search.stream, self._mask, out)
        return product(out, axes)

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        record = int(np.count_nonzero(values < search.population.f)), len(values)
        self._rule_records.append(_UNUSED + record if self._uses_sine else record + _UNUSED)
        super()._settle_contests(search, trials, values)

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        return lehmer_mean(self._drawn_thirds[members], gains, old)
