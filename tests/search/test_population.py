import numpy as np
import pytest

from ibeta_bench.search.population import Population

NO_POINTS = np.empty((0, 2))


def three_members():
    x = np.array([[3.0, 0], [1, 0], [2, 0]])
    return Population(x, x[:, 0].copy(), {"name": np.array(["c", "a", "b"])})


def contents(population):
    return population.x[:, 0].tolist(), population.f.tolist(), population.traits["name"].tolist()


def test_adding_no_points_changes_nothing():
    population = three_members()
    population.add(NO_POINTS, [])
    assert contents(population) == contents(three_members())


@pytest.mark.parametrize("parents", [[], np.array([]), np.arange(3)])
def test_uniting_with_no_points_only_sorts(parents):
    population = three_members()
    assert population.unite(NO_POINTS, np.empty(0), parents) == 0
    assert contents(population) == ([1, 2, 3], [1, 2, 3], ["a", "b", "c"])
