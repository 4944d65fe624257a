from itertools import permutations

import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, is_on_a_line, search_on, uniform_points

from ibeta_bench.de import EDEVTextbook
from ibeta_bench.de.parts.textbook import SETTING, TextbookCode, TextbookEpsde
from ibeta_bench.obl import PlainOBL

GROUP = np.array([8, 1, 5, 3, 6, 2])
X = uniform_points(10, 40)
TARGET = X[GROUP[0]]
A, B, C, D, H = X[np.array(list(permutations(GROUP[1:]))).T]


def is_among(trial, mutants):
    return is_on_a_line(trial, trial != TARGET, mutants, 0 * mutants)


def test_codes_three_mutants():
    search, trials = search_on(X), np.empty((18, 40))
    for _ in range(50):
        TextbookCode(40).propose(search, GROUP, trials)
        assert any(is_among(trials[0], A + f * (B - C)) for f in (1, 0.8))
        assert any(is_among(trials[1], A + f * (B - C) + f * (D - H)) for f in (1, 0.8))
        assert any(is_on_a_line(trials[2], slice(None), TARGET + f * (B - C), A - TARGET) for f in (1, 0.8))


@pytest.mark.parametrize("strategy", range(3))
def test_epsdes_three_mutants_all_take_bin(strategy):
    part, trials, taken = TextbookEpsde(search := search_on(X)), np.empty((6, 40)), 0
    search.population.traits[SETTING][:] = 54 * strategy + 6 * 2 + 3  # CR = 0.3 and F = 0.7
    best = X[GROUP[search.population.f[GROUP].argmin()]]
    starts = [best + 0.7 * (A - B) + 0.7 * (C - D), A + 0.7 * (B - C), TARGET + 0.7 * (B - C)][strategy]
    for _ in range(50):
        part.propose(search, GROUP, trials)
        assert is_on_a_line(trials[0], trials[0] != TARGET, starts, (A - TARGET) * (strategy == 2))
        taken += (trials[0] != TARGET).sum() - 1
    assert stats.binomtest(taken, 50 * 39, 0.3).pvalue > UNLIKELY


def test_a_setting_stays_while_it_succeeds_and_a_failure_copies_half_the_time():
    part = TextbookEpsde(search := search_on(np.ones((4001, 1))))
    settings = search.population.traits[SETTING]
    settings[:] = 7
    part.select(search, np.arange(4001), np.zeros((4001, 1)), np.r_[1.0, np.full(4000, 2.0)])
    assert (settings[0], search.population.x[:2, 0].tolist(), part.length) == (7, [0, 1], 1)
    assert stats.binomtest((settings[1:] == 7).sum(), 4000, 0.5 + 0.5 / 162).pvalue > UNLIKELY
    assert set(settings) == set(range(162))


def test_the_credit_counts_strict_improvements_from_zero():
    de, improved = EDEVTextbook(), 0
    de.start(search := search_on(uniform_points(100, 3), lambda x: (10 * x**2).sum(axis=1).round()))
    for _ in range(19):
        before = search.population.f.copy()
        de.generation(search)
        improved += (search.population.f < before).sum()
    assert sum(de.credits) == improved > 0
    de.credits = [79, 29, 10]
    de.generation(search)
    assert de.winner == 2


def test_a_setting_follows_its_member_through_a_jump():
    EDEVTextbook().start(search := search_on(x := uniform_points(100, 3)))
    by_distance = dict(zip(abs(x[:, 0]), search.population.traits[SETTING], strict=True))
    PlainOBL(bounds="box").jump(search)
    assert [by_distance[d] for d in abs(search.population.x[:, 0])] == search.population.traits[SETTING].tolist()
