"""The nine older variants."""

import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, Recorder, run, search_on, sphere, uniform_points

import ibeta_bench
from ibeta_bench.de import Rand1Bin
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.obl import AGOBL, COOBL, EOBL, GOBL, OBLPGJ, OBLTVJR, QOBL, QROBL, VARIANTS, PlainOBL

X = [[1.0, 10], [2, 40], [7, 20]]


def is_uniform(shares):
    return stats.kstest(np.ravel(shares), "uniform").pvalue > UNLIKELY


def test_obl_by_hand():
    search, obl = search_on(X, low=0, high=50), PlainOBL()
    on_the_box = [[49, 40], [48, 10], [43, 30]]
    assert obl.opposites(search).tolist() == [[7, 40], [6, 10], [1, 30]]
    assert PlainOBL(bounds="box").opposites(search).tolist() == on_the_box
    obl.first_jump = True
    assert obl.opposites(search).tolist() == on_the_box


@pytest.mark.parametrize(("variant", "direction"), [(QOBL, -1), (QROBL, 1)])
def test_quasi_variants_are_uniform_from_the_centre(variant, direction):
    x = uniform_points(500, 9, 3, 8)
    centre = (x.min(axis=0) + x.max(axis=0)) / 2
    assert is_uniform((variant().opposites(search_on(x)) - centre) / (direction * (x - centre)))


def test_coobl_by_hand_with_repair_from_the_range():
    assert COOBL().opposites(search_on(X)).tolist() == [[1, 10], [0, -20], [-5, 0]]
    search = search_on(X, low=-10, high=50)
    drawn = np.array([COOBL().opposites(search)[1] for _ in range(2000)])
    assert (drawn[:, 0] == 0).all()
    assert is_uniform((drawn[:, 1] - 10) / 30)


@pytest.mark.parametrize("variant", [GOBL, AGOBL])
def test_gobl_draws_one_k_a_jump(variant):
    search, obl = search_on(X), variant()
    k = np.array([(obl.opposites(search) + X) / [8, 50] for _ in range(1000)])
    assert np.ptp(k, axis=(1, 2)).max() < 1e-14
    assert is_uniform(k[:, 0, 0])


@pytest.mark.parametrize(("size", "reflect_all", "elite"), [(50, False, 5), (50, True, 5), (4, False, 2)])
def test_eobl_draws_one_k_a_point_on_the_elites_range(size, reflect_all, elite):
    x, objective = uniform_points(size, 3, 1, 9), Recorder()
    EOBL(reflect_all=reflect_all).jump(search_on(x, objective))
    best = x[sphere(x).argsort()[:elite]]
    k = (objective.batches[-1] + (x if reflect_all else best)) / (best.min(axis=0) + best.max(axis=0))
    assert np.ptp(k, axis=1).max() < 1e-14
    assert len(set(k[:, 0])) == len(k)
    assert ((k > 0) & (k < 1)).all()


def test_union_keeps_the_best_and_the_older_of_a_tie():
    search, obl, rates = search_on([[-2.0], [1], [5]]), PlainOBL(), []
    search.population.traits["name"] = np.array(["a", "b", "c"])
    obl.adapt = rates.append
    obl.jump(search)  # The opposites are 5, 2 and −2.
    assert search.population.x.ravel().tolist() == [1, -2, 2]
    assert search.population.f.tolist() == [1, 4, 4]
    assert search.population.traits["name"].tolist() == ["b", "a", "b"]
    obl.first_jump = True
    obl.jump(search)
    assert rates == [1 / 3]


def test_jump_rates_that_change():
    search = search_on(X, progress=0.25)
    assert OBLTVJR().current_jump_rate(search) == pytest.approx(0.45)

    def rates(obl, successes):
        return [obl.adapt(success) or obl.current_jump_rate(search) for success in successes]

    assert rates(OBLPGJ(), [0.5, 0.4, 0.3, 0.3, 0.2, 0, 0]) == [0.3] * 6 + [0]
    assert rates(AGOBL(), [0.3, 0]) == pytest.approx([0.1, 0.08])
    assert (rates(AGOBL(), [1] * 20)[-1], rates(AGOBL(), [0] * 20)[-1]) == (0.5, 0.01)


@pytest.mark.parametrize(
    ("name", "jump_rate", "schedule"),
    [
        ("obl", 0.3, "after"),
        ("qobl", 0.05, "after"),
        ("qrobl", 0.3, "after"),
        ("coobl", 0.3, "after"),
        ("gobl", 0.05, "instead"),
        ("eobl", 0.05, "instead"),
        ("betacobl", 0.05, "instead"),
        ("ibetacobl", 0.05, "instead"),
    ],
)
def test_schedules(name, jump_rate, schedule):
    de, obl, steps = Rand1Bin(population_size=4), VARIANTS[name](), []
    de.generation = lambda search: (steps.append("G"), search.evaluate(search.population.x[:1]))
    obl.jump = lambda search: steps.append("J")
    run(de, obl, sphere, 20_000, [-1], [1])
    history = "".join(steps)
    assert history[0] == "J"
    assert ("JJ" in history[1:]) == (schedule == "instead")
    iterations = len(history) if schedule == "instead" else history.count("G")
    assert stats.binomtest(history.count("J"), iterations, jump_rate).pvalue > UNLIKELY


def points_of_a_jump(obl):
    objective = Recorder()
    obl.jump(search_on(uniform_points(30, 3, 1, 9), objective, -10, 10))
    return objective.batches[-1].tolist()


def with_limits(variant, returned):
    class Fixed(variant):
        def limits(self, search):
            return returned

    return Fixed()


def test_eobl_calls_limits_without_points_and_the_inherited_one_spans_the_elite():
    x = uniform_points(30, 3, 1, 9)
    elite = x[sphere(x).argsort()[:3]]
    seen = []

    class Watching(EOBL):
        def limits(self, search):
            seen.append((self._elite_of_this_jump, super().limits(search), super().limits(search, x[:2])))
            return super().limits(search)

    obl = Watching()
    assert points_of_a_jump(obl) == points_of_a_jump(EOBL())
    [(shown, by_default, of_given_points)] = seen
    np.testing.assert_array_equal(shown, elite)
    np.testing.assert_array_equal(by_default, [elite.min(axis=0), elite.max(axis=0)])
    np.testing.assert_array_equal(of_given_points, [x[:2].min(axis=0), x[:2].max(axis=0)])
    assert obl._elite_of_this_jump is None
    np.testing.assert_array_equal(obl.limits(search_on(x)), [x.min(axis=0), x.max(axis=0)])


@pytest.mark.filterwarnings("error")
def test_a_subclass_of_eobl_leaves_no_state_for_jump_to_refuse():
    x = uniform_points(30, 3)
    ibeta_bench.jump(sphere, [(-1, 1)] * 3, x, sphere(x), obl=with_limits(EOBL, (-1, 1)), vectorized=True, rng=1)


def test_another_obl_may_have_an_elite_of_its_own():
    obl = PlainOBL()
    obl._elite_of_this_jump = 5
    assert points_of_a_jump(obl) == points_of_a_jump(PlainOBL())


@pytest.mark.parametrize("variant", [PlainOBL, QOBL, COOBL, GOBL, EOBL])
@pytest.mark.parametrize(
    "returned", [(1, 9.0), ([1, 1, 1], [9, 9, 9]), np.array([[1, 9]] * 3).T, (np.array(1), [9] * 3)]
)
def test_limits_may_be_numbers_or_lists(variant, returned):
    arrays = (np.full(3, 1.0), np.full(3, 9.0))
    assert points_of_a_jump(with_limits(variant, returned)) == points_of_a_jump(with_limits(variant, arrays))


@pytest.mark.parametrize("variant", [PlainOBL, COOBL, GOBL, EOBL])
@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "a pair"),
        ((1, 2, 3), "a pair"),
        (("low", "high"), "numbers as a and b"),
        (([1], [9]), r"shape \(3,\), not \(1,\)"),
        ((1, np.ones((30, 3))), r"not \(30, 3\)"),
        ((np.nan, 9), "finite"),
        ((1, np.inf), "finite"),
        (([1, 5, 1], 4), "a ≤ b"),
    ],
)
def test_unsound_limits_are_refused(variant, returned, message):
    with pytest.raises(PluginMisuse, match=f"has a method limits .*{message}"):
        points_of_a_jump(with_limits(variant, returned))
