import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, uniform_points

from ibeta_bench import operators

ZEROS, ONES = np.zeros((4000, 70)), np.ones((4000, 70))


@pytest.fixture(params=[np.random.PCG64, np.random.MT19937])
def rng(request):
    return np.random.Generator(request.param(0))


def test_distinct_donors(rng):
    donors = np.array([operators.distinct_donors(rng, 4, 3) for _ in range(600)])
    assert all({i, *table[:, i]} == {0, 1, 2, 3} for table in donors for i in range(4))
    assert stats.chisquare(np.unique(donors[:, :, 0], axis=0, return_counts=True)[1]).pvalue > UNLIKELY
    with pytest.raises(ValueError, match="too few members"):
        operators.distinct_donors(rng, 3, 3)


def test_pbest_donors(rng):
    assert set(operators.pbest_donors(rng, np.arange(200)[::-1], 0.025)) == set(range(195, 200))
    assert set(operators.pbest_donors(rng, np.arange(200), 0)) == {0, 1}


def test_mutants_against_the_formula(rng):
    x, donors, f = uniform_points(20, 11), operators.distinct_donors(rng, 20, 5), rng.random((20, 1))
    a, b, c, d, e = x[donors]
    np.testing.assert_array_equal(operators.mutants(x, donors, f), a + f * (b - c) + f * (d - e))


def test_binomial_crossover_with_a_rate_for_each_row(rng):
    taken = operators.binomial_crossover(rng, ZEROS, ONES, np.tile([0, 0.3], 2000)).sum(axis=1)
    assert set(taken[::2]) == {1}
    assert stats.binomtest(int(taken[1::2].sum()) - 2000, 2000 * 69, 0.3).pvalue > UNLIKELY


def test_exponential_crossovers(rng):
    taken = operators.exponential_crossover(rng, ZEROS, ONES, 0.75)
    assert set((taken != np.roll(taken, 1, axis=1)).sum(axis=1)) == {2}
    assert stats.ttest_1samp(taken.sum(axis=1), 4).pvalue > UNLIKELY
    assert operators.multiple_exponential_crossover(rng, ZEROS, ONES, 0.9).mean() == pytest.approx(0.9, abs=0.01)


def test_the_multiple_exponential_crossover_takes_a_cr_for_each_row(rng):
    taken = operators.multiple_exponential_crossover(rng, ZEROS, ONES, np.resize([0.2, 0.9], len(ZEROS)))
    for rows, cr in ((taken[0::2], 0.2), (taken[1::2], 0.9)):
        alike = operators.multiple_exponential_crossover(rng, ZEROS, ONES, cr)
        assert stats.ks_2samp(rows.sum(axis=1), alike.sum(axis=1)).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("how", "expected"), [("midpoint", [-0.25, 0.1, 0.75]), ("reflect", [-0.5, 0.1, 0.75]), ("clip", [-1, 0.1, 1])]
)
def test_repairs_by_hand(rng, how, expected):
    assert operators.repair(rng, [[0.5] * 3], [[-1.5, 0.1, 1.25]], -1, [1, 1, 1], how).tolist() == [expected]


def test_the_random_repair_and_the_draws_of_f_and_cr(rng):
    assert stats.kstest(operators.repair(rng, ZEROS, 2 * ONES, 0, 1, "random").ravel(), "uniform").pvalue > UNLIKELY
    f, cr = operators.draw_f_and_cr(rng, 4000, locations := np.full(4000, 0.5), 0.5)
    assert (f.min() > 0, f.max(), set(locations)) == (True, 1, {0.5})
    assert stats.kstest(cr, stats.norm(0.5, 0.1).cdf).pvalue > UNLIKELY
