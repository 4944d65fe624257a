"""LSHADE-cnEpSin (Awad, Ali and Suganthan 2017), after their code, but inside the box."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.de.kernels.building import repair_to_midpoint
from ibeta_bench.de.kernels.eigen_crossover import cross_along, principal_axes
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.de.success_history import BUILDING
from ibeta_bench.operators.adaptation import draw_f_and_cr, lehmer_mean
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import pbest_mutants
from ibeta_bench.operators.sizes import FINAL_SIZE
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged

_EIGEN_CHANCE = 0.4
_LEARNING_PERIOD = 20


class _Tally(NamedTuple):
    """How one rule for F did in one or more generations."""

    successes: int
    trials: int


_UNUSED = _Tally(successes=1, trials=2)
"""What a rule is credited with in a generation that did not use it."""


def _total(tallies: deque[_Tally]) -> _Tally:
    successes, trials = zip(*tallies, strict=True)
    return _Tally(sum(successes), sum(trials))


def _planned_generations(first_size: int, budget: int) -> int:
    """Return the generations of a run with linear reduction. The authors list four values, and this is within 1."""
    fall = first_size - FINAL_SIZE
    per_evaluation = math.log(first_size / FINAL_SIZE) / fall if fall else 1 / FINAL_SIZE
    return max(1, round_half_up(budget * per_evaluation))


class LSHADEcnEpSin(MatlabLSHADE):
    """LSHADE-cnEpSin (Awad, Ali and Suganthan 2017): L-SHADE with a sinusoidal F, and crossover in an eigenbasis.

    The authors' code evaluates trials that this crossover puts outside the box. Here they are repaired. A cell's third
    number is a frequency. It has every hook of jSO; points have shape (N, D).
    """

    label = "LSHADE-cnEpSin"
    revision = 2
    _may_build_at_once = Unchanged(*BUILDING)

    def start(self, search: Search) -> None:
        super().start(search)
        self._generations_planned = _planned_generations(self.first_size, search.budget)
        self._generations_begun = 0
        self._tallies_of_constant: deque[_Tally] = deque(maxlen=_LEARNING_PERIOD)
        self._tallies_of_sine: deque[_Tally] = deque(maxlen=_LEARNING_PERIOD)
        self._uses_sine = False
        self._in_eigenbasis = False

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        """Choose the rule for F and the kind of crossover, each for the whole generation. Then draw F and CR."""
        self._generations_begun += 1
        self._uses_sine = search.progress <= 0.5 and self._chooses_sine(search)
        self._in_eigenbasis = search.rng.random() < _EIGEN_CHANCE
        return super().draw_settings(search)

    def _chooses_sine(self, search: Search) -> bool:
        """Choose at random at first. Later, take the sine unless the constant has had the higher success rate."""
        if self._generations_begun <= _LEARNING_PERIOD:
            return search.rng.random() < 0.5
        constant = _total(self._tallies_of_constant)
        sine = _total(self._tallies_of_sine)
        return sine.successes * constant.trials >= constant.successes * sine.trials

    def _draw_from_memory(self, search: Search) -> tuple[Vector, Vector]:
        f, cr = super()._draw_from_memory(search)
        # A frequency is drawn around its cell just as F is.
        draw_f_and_cr(self._drawn_thirds, np.zeros(len(f)), search.stream)
        return f, cr

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """In the first half of the run F is a growing sine of the generation's number, or the constant 0.5."""
        f, cr = super().f_and_cr(search)
        if search.progress > 0.5:
            return f, cr
        generation = self._generations_begun
        frequencies = self._drawn_thirds
        # The code's other rule has sin(π·g + π), which is 0 in every generation.
        amplitude = min(generation / self._generations_planned, 1.0) if self._uses_sine else 0.0
        return 0.5 + 0.5 * amplitude * np.sin(2 * np.pi * generation * frequencies), cr

    def cross_over(self, search: Search, mutants: Matrix, targets: Matrix | None = None) -> Matrix:
        """Return the trials of binomial crossover. In some generations it is done along the eigenvectors."""
        if not self._in_eigenbasis:
            return super().cross_over(search, mutants, targets)
        targets = search.population.x if targets is None else plain_floats(targets)
        repaired = self._hooks.handle_bounds(search, plain_floats(mutants))
        trials = np.empty(targets.shape)
        self._cross_in_eigenbasis(search, targets, repaired, trials)
        return trials

    def _cross_in_eigenbasis(self, search: Search, targets: Matrix, mutants: Matrix, out: Matrix) -> None:
        x = search.population.x
        search.settle_draws(self)
        axes = principal_axes(x, x[search.population.f.argmin()])
        cross_along(axes, targets, mutants, self.drawn_cr, search.stream, self._mask, out)

    def _select_survivors(self, search: Search, trials: Matrix, values: Vector) -> None:
        tally = _Tally(int(np.count_nonzero(values < search.population.f)), len(values))
        self._tallies_of_sine.append(tally if self._uses_sine else _UNUSED)
        self._tallies_of_constant.append(_UNUSED if self._uses_sine else tally)
        super()._select_survivors(search, trials, values)

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        """Return the weighted Lehmer mean of the successful frequencies."""
        return lehmer_mean(self._drawn_thirds[members], gains, old)

    def _fill_trials(self, search: Search, archived: Matrix, donors: IndexTable, out: Matrix) -> None:
        if not self._in_eigenbasis:
            super()._fill_trials(search, archived, donors, out)
            return
        x = search.population.x
        pbest_mutants(x, archived, donors, self.drawn_f, self._pbest_weights.factor, search.low, search.high, out)
        self._cross_in_eigenbasis(search, x, out, out)
        repair_to_midpoint(x, out, search.low, search.high, out)
