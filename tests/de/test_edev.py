from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, Recorder, is_on_a_line, run, search_on, sphere, stream, uniform_points

import ibeta_bench
from ibeta_bench.de import EDEV, JADE, Rand1Bin
from ibeta_bench.de.kernels import epsde
from ibeta_bench.de.parts.code import CodePart
from ibeta_bench.de.parts.epsde import EpsdePart
from ibeta_bench.obl import NoOpposition

GROUP = np.array([8, 1, 5, 3, 6, 2])


def proposals(part, x, generations):
    search = search_on(x)
    for _ in range(generations):
        part.propose(search, GROUP, trials := np.empty((part.cost * len(GROUP), x.shape[1])))
        yield trials


def test_codes_three_mutants():
    x = uniform_points(10, 40)
    target, others = x[GROUP[0]], x[GROUP[1:]]
    shares = []
    for first, second, third, *_ in proposals(CodePart(40), x, 150):
        a, b, c = others[np.array(list(permutations(range(5), 3))).T]
        starts = np.vstack([a + f * (b - c) for f in (1, 0.8)])
        assert is_on_a_line(first, first != target, starts, 0 * starts)
        a, b, c = x[np.array(list(product(GROUP, repeat=3))).T]
        starts = np.vstack([target + f * (b - c) for f in (1, 0.8)])
        assert is_on_a_line(second, slice(None), starts, np.vstack([a - target] * 2))
        a, b, c, d, h = others[np.array(list(permutations(range(5)))).T]
        assert is_on_a_line(
            third, third != target, np.vstack([a + f * (d - h) for f in (1, 0.8)]), np.vstack([b - c] * 2)
        )
        shares.append((first != target).mean())
    assert stats.binomtest(sum(share > 0.6 for share in shares), len(shares), 1 / 3).pvalue > UNLIKELY


def test_code_keeps_the_earliest_best_trial_if_it_is_no_worse():
    search, trials = search_on([[2.0], [2.0], [2.0]]), np.arange(10.0, 19)[:, None].copy()
    gain = CodePart(1).select(search, np.arange(3), trials, np.array([3.0, 1, 1, 5, 5, 4, 6, 7, 8]))
    assert (gain, search.population.x.ravel().tolist()) == (3, [11, 15, 2])


def test_epsdes_three_mutants():
    x, best = uniform_points(10, 30), np.full(30, 0.25)
    part, target, seen = EpsdePart(best, 0.0), x[GROUP[0]], set()
    a, c, d, h = x[np.array(list(permutations(GROUP, 4))).T]
    for trial, *_ in proposals(part, x, 200):
        strategy, rest = divmod(part.choices[0, 0], 54)
        cr, f, used = (rest // 6 + 1) / 10, (rest % 6 + 4) / 10, trial != target
        seen.add(strategy)
        if strategy == 2:
            reach = trial - target - f * (c - d)
            slack = 0.006 * abs(c - d)
            inside = (reach >= np.minimum(0, a - target) - slack) & (reach <= np.maximum(0, a - target) + slack)
            assert inside.all(axis=1).any()
            continue
        base, step = (best, a - c + d - h) if strategy == 0 else (a, c - d)
        assert (abs((trial - base) / step - f)[:, used].max(axis=1) < 0.006).any()
        assert stats.binomtest(used.sum(), 30, cr).pvalue > UNLIKELY
    assert seen == {0, 1, 2}


def test_epsde_copies_a_successful_setting_as_often_as_it_fails():
    choices = np.empty((20_000, 2), np.int64)
    epsde.draw_settings(np.array([5.0, 7.0]), 0.3, stream(), choices)
    copied = choices[:, 1] >= 0
    assert stats.binomtest(copied.sum(), len(copied), 0.3).pvalue > UNLIKELY
    assert set(map(tuple, choices[copied])) == {(5, 0), (5, 1), (7, 0), (7, 1)}
    assert stats.chisquare(np.bincount(choices[~copied, 0], minlength=162)).pvalue > UNLIKELY


def test_epsdes_list_against_a_python_list():
    search, members = search_on(uniform_points(40, 6, -50, 50)), np.arange(40)
    part, expected, rates = EpsdePart(search.population.x[0], search.population.f[0]), [], []
    for _ in range(60):
        part.propose(search, members, trials := np.empty((40, 6)))
        values, best_value = sphere(trials), part.best_value
        winners = part.choices[values < search.population.f]
        expected = [*winners[::-1, 0], *expected]
        expected = [setting for place, setting in enumerate(expected) if place not in winners[:, 1]]
        rates.append(1 - len(winners) / 40)
        best_value = values[values < search.population.f].min(initial=best_value)
        part.select(search, members, trials, values)
        assert part.successful_settings[::-1].tolist() == expected
        assert part.best_value == best_value == sphere(part.best[None])[0]
    assert len(expected) > 50
    assert list(part.failure_rates) == pytest.approx(rates[-11:])


@pytest.mark.parametrize(
    ("credits", "winner", "cost"),
    [([90, 30, 10], 0, 120), ([80, 31, 10], 1, 260), ([80, 30, 11], 2, 120), ([80, 30, 10], 0, 120)],
)
def test_the_reward_goes_to_the_most_gain_per_evaluation(credits, winner, cost):
    de, objective = EDEV(), Recorder()
    de.start(search := search_on(uniform_points(100, 3), objective))
    before = search.population.f.sum()
    for _ in range(19):
        de.generation(search)
    assert [len(batch) for batch in objective.batches[1:]] == [120] * 19
    assert sum(de.credits) == pytest.approx(3 + before - search.population.f.sum())
    de.credits = credits
    de.generation(search)
    assert (de.winner, len(objective.batches[-1])) == (winner, cost)


def test_without_gains_the_reward_alternates_between_jade_and_epsde():
    de, winners = EDEV(), []
    de.start(search := search_on(uniform_points(100, 3), lambda points: np.zeros(len(points))))
    for _ in range(80):
        de.generation(search)
        winners.append(de.winner)
    assert winners == [0] * 19 + [2] * 20 + [0] * 20 + [2] * 20 + [0]


def test_edev_ranks_near_jade_and_well_ahead_of_plain_de():
    errors = np.zeros((6, 3))
    for row, function in enumerate((5, 7, 8, 10, 21, 23)):
        f = ibeta_bench.problem("cec2017", function, 30)
        for column, variant in enumerate((EDEV, JADE, Rand1Bin)):
            runs = [run(variant(), NoOpposition(), f, 300_000, [-100] * 30, [100] * 30, seed) for seed in range(3)]
            errors[row, column] = np.mean([each.best_value - f.optimum for each in runs])
    edev, jade, plain = errors.T
    assert (abs(edev - jade) < plain - edev).all()
    assert 1 / 1.5 < stats.gmean(edev / jade) < 1.5
    assert stats.gmean(plain / edev) > 2
