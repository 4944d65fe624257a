import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from ibeta_bench.analysis import curves
from ibeta_bench.analysis.friedman import critical_difference, friedman, hochberg
from ibeta_bench.analysis.wilcoxon import enough_runs, exact_signed_rank_p, fev_table, rank_sum, signed_rank, tally


def test_rank_sum_with_ties_against_the_formula():
    rival, control = np.r_[np.zeros(30), np.arange(21.0)], np.r_[np.zeros(10), np.arange(41.0)]
    pooled = np.r_[rival, control]
    u, ties = stats.rankdata(pooled)[:51].sum() - 51 * 52 / 2, np.unique(pooled, return_counts=True)[1]
    deviation = np.sqrt(51 * 51 / 12 * (103 - (ties**3 - ties).sum() / (102 * 101)))
    p = 2 * stats.norm.sf((abs(u - 51 * 51 / 2) - 0.5) / deviation)
    assert rank_sum(rival, control, 0.05) == (pytest.approx(p), "+")
    assert rank_sum(control, rival, 0.05) == (pytest.approx(p), "-")
    assert rank_sum(rival, control, p / 2)[1] == "="


def test_the_direction_comes_from_the_ranks():
    rival, control = np.r_[np.ones(20), 1e9], np.full(21, 2.0)
    assert rival.mean() > control.mean()
    assert rank_sum(rival, control, 0.05)[1] == "+"


@pytest.mark.parametrize("sample", [np.zeros(51), np.arange(51.0), np.ones(1)])
def test_identical_samples(sample):
    assert rank_sum(sample, sample, 0.05) == (1, "=")


def test_small_samples():
    assert rank_sum(np.arange(5.0), np.arange(5.0) + 9, 0.05) == (pytest.approx(2 / 252), "+")
    assert (enough_runs(3, 3, 0.05), enough_runs(4, 4, 0.05), enough_runs(1, 51, 0.05)) == (False, True, True)
    assert rank_sum(np.zeros(3), np.ones(3), 0.05)[1] == "="


def test_summary_statistics():
    samples = {"a": [1e200, 2e200, 6e200], "b": [0.1] * 51, "c": [0.1] * 7, "d": [5.0]}
    samples = {(1, a): np.array(v) for a, v in samples.items()}
    table = fev_table(samples, {(1, "a"): (0, "-"), (1, "c"): (1, "=")}, {k: len(v) for k, v in samples.items()})
    assert table.loc[0, ["mean", "std", "median", "best", "worst"]].tolist() == pytest.approx(
        [3e200, 7**0.5 * 1e200, 2e200, 1e200, 6e200]
    )
    assert table["mean"][1] == table["mean"][2] == 0.1
    assert table["std"][1] == 0
    assert np.isnan(table["std"][3])
    assert tally(table, ["a", "c"]).to_numpy().tolist() == [["a", 0, 0, 1], ["c", 0, 1, 0]]


def test_garcias_example():
    """García, Fernández, Luengo and Herrera (2010). These rows are made up to have the example's rank sums."""
    rows = [[1, 2.5, 2.5, 4]] * 17 + [[4, 2.5, 2.5, 1]] * 5 + [[4, 1.5, 3, 1.5], [1.5, 3, 1.5, 4]]
    table = friedman(pd.DataFrame(rows, columns=list("abcd")), "a", 0.05)
    assert table["mean_rank"].tolist() == pytest.approx([1.770833, 2.479167, 2.479167, 3.270833], abs=1e-6)
    assert (table["chi2"][0], table["friedman_p"][0]) == pytest.approx((16.225, 0.00101967), rel=1e-5)
    assert table["p_hochberg"][1:].tolist() == pytest.approx([0.0573469, 0.0573469, 1.709823e-4], rel=1e-5)
    assert table["significant"].tolist() == [False, False, False, True]


def test_friedman_agrees_with_scipy_without_ties():
    means = pd.DataFrame(np.random.default_rng(0).random((30, 12)) + np.arange(12) / 20, columns=list("abcdefghijkl"))
    first = friedman(means, "c", 0.05).iloc[0]
    assert (first["chi2"], first["friedman_p"]) == pytest.approx(tuple(stats.friedmanchisquare(*means.to_numpy().T)))


def test_friedman_with_two_algorithms_and_with_nothing_but_ties():
    table = friedman(pd.DataFrame({"a": [0] * 9, "b": [1] * 9}), "a", 0.05)
    assert (table["chi2"][1], table["z"][1]) == pytest.approx((9, 3))
    assert table["p_hochberg"][1] == pytest.approx(table["friedman_p"][1])
    tied = friedman(pd.DataFrame(np.zeros((5, 3)), columns=list("abc")), "a", 0.05).iloc[1]
    assert (tied["mean_rank"], tied["chi2"], tied["friedman_p"], tied["p_hochberg"]) == (2, 0, 1, 1)


@pytest.mark.parametrize("seed", range(20))
def test_hochberg_agrees_with_statsmodels(seed):
    p = (np.random.default_rng(seed).random(1 + seed % 11) ** 3).round(2)
    np.testing.assert_allclose(hochberg(p), multipletests(p, method="simes-hochberg")[1])


def test_targets_reached_by_hand():
    solved, stuck = np.zeros((2, 100)), np.full((1, 100), 1.0)
    stuck[:, :50] = np.nan
    shares, reached = curves.targets_reached(np.arange(1, 101) / 100, [solved, stuck])
    assert shares[0] == 0.51
    np.testing.assert_allclose(reached, (1 + 21 / 61) / 2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("size", [1, 2, 5, 8, 11, 14, 30, 120])
def test_signed_ranks_are_scipys_with_ties_and_zeros(size):
    differences = np.random.default_rng(size).integers(-2, 5, size) + 0.0
    (row,) = signed_rank({"a": differences}).itertuples()
    assert row.r_plus == stats.wilcoxon(differences, zero_method="zsplit", alternative="greater").statistic
    assert (min(row.r_plus, row.r_minus), row.p) == tuple(stats.wilcoxon(differences, zero_method="zsplit"))
    assert signed_rank({"a": [0] * 4}).iloc[0].tolist() == ["a", 5, 5, 1]


@pytest.mark.parametrize("shift", [0, 0.5, -1, 9])
def test_the_exact_signed_rank_p_of_51_pairs_is_scipys(shift):
    differences = np.random.default_rng(0).normal(shift, 1, 51)
    p = exact_signed_rank_p(differences, stats.rankdata(abs(differences)))
    assert p == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue, rel=1e-9, abs=0)


def test_the_exact_signed_rank_p_does_not_overflow():
    differences = np.resize([1.0, -1.0, 1.0, -1.0, 1.0], 1100)
    p = exact_signed_rank_p(differences, np.ones(1100))
    assert p == pytest.approx(stats.binomtest(660, 1100).pvalue, rel=1e-9, abs=0)


def test_the_critical_difference():
    """Demšar (2006) has 1.16 for 4 algorithms on 14 data sets."""
    assert critical_difference(4, 14, 0.05) == pytest.approx(1.16, abs=0.01)
