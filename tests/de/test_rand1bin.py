from itertools import permutations

import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, Recorder, search_on, uniform_points

from ibeta_bench.de.rand1bin import Rand1Bin


def trials_of(x, generations, box=100.0, **parameters):
    """Of a population that never changes, as every trial is worse. Shape (generations, N, D)."""
    objective = Recorder(lambda points: np.ones(len(points)))
    search, de = search_on(x, objective, -box, box), Rand1Bin(**parameters)
    search.population.f[:] = 0
    de.start(search)
    for _ in range(generations):
        de.generation(search)
    return np.array(objective.batches[1:])


def test_mutants_use_three_other_members_uniformly():
    x = uniform_points(5, 11)
    trials = trials_of(x, 2400, cr=1, f=0.7)
    for i in range(5):
        mutants = [x[a] + 0.7 * (x[b] - x[c]) for a, b, c in permutations(set(range(5)) - {i}, 3)]
        counts = [(trials[:, i] == mutant).all(axis=1).sum() for mutant in mutants]
        assert sum(counts) == 2400
        assert stats.chisquare(counts).pvalue > UNLIKELY


@pytest.mark.parametrize(("cr", "dimension"), [(0, 7), (0.3, 10), (0.9, 70)])
def test_crossover_takes_one_coordinate_and_a_share_of_the_rest(cr, dimension):
    x = uniform_points(100, dimension)
    crossed = (trials_of(x, 100, cr=cr) != x).reshape(-1, dimension)
    assert crossed.sum(axis=1).min() >= 1
    assert stats.binomtest(crossed.sum() - len(crossed), len(crossed) * (dimension - 1), cr).pvalue > UNLIKELY
    assert stats.chisquare(crossed.sum(axis=0)).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("repair", "expected"), [("midpoint", {-0.75, 0.25}), ("reflect", {-0.5, 0.5}), ("clip", {-1, 1})]
)
def test_repairs_by_hand(repair, expected):
    # The first member's mutants are ±1.5, and 0, which needs no repair.
    x = [[-0.5], [0.0], [0.75], [-0.75]]
    found = set(trials_of(x, 200, box=1.0, f=1, repair=repair)[:, 0, 0])
    assert found == expected | {0}


def test_random_repair_is_uniform_in_the_box():
    found = trials_of([[-0.5], [0.0], [0.75], [-0.75]], 3000, box=1.0, f=1, repair="random")[:, 0, 0]
    assert stats.kstest(found[found != 0], stats.uniform(-1, 2).cdf).pvalue > UNLIKELY


def test_a_trial_that_ties_replaces_its_target():
    objective = Recorder(lambda points: np.zeros(len(points)))
    search, de = search_on(uniform_points(6, 3), objective), Rand1Bin()
    de.start(search)
    de.generation(search)
    np.testing.assert_array_equal(search.population.x, objective.batches[-1])
