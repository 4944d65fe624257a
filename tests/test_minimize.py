import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, rosen

from ibeta_bench import OBL, minimize
from ibeta_bench.de import VARIANTS


def test_rosenbrock():
    result = minimize(rosen, [(-5, 10)] * 3, budget=6e4, seed=1)
    assert isinstance(result, OptimizeResult)
    assert (result.nfev, result.success, result.fun) == (60_000, True, rosen(result.x))
    np.testing.assert_allclose(result.x, 1, atol=1e-5)


def test_vectorized_or_not_the_seed_decides():
    def outcome(func, **options):
        return minimize(func, Bounds([-1, 0], [1, 3]), budget=700, **options).x.tolist()

    plain = outcome(np.sum, seed=1)
    assert plain == outcome(lambda x: x.sum(axis=1), seed=1, vectorized=True) != outcome(np.sum, seed=2)
    assert outcome(np.sum) != outcome(np.sum)


@pytest.mark.parametrize("de", VARIANTS)
def test_lopsided_tiny_huge_and_fixed_bounds(de):
    low, high = np.array([(1e-12, 3e-12), (0, 1e15), (7, 7), (-1.7e308, 1.7e308), (1e-300, 1e300), (-9e5 - 1, -9e5)]).T
    best, scale = np.array([2e-12, 1e14, 7, -1e308, 1e299, -9e5 - 0.5]), np.array([1e-12, 1e15, 1, 1e308, 1e300, 1])

    def distance(points):
        assert ((points >= low) & (points <= high)).all()
        return ((points / scale - best / scale) ** 2).sum(axis=1)

    result = minimize(distance, np.c_[low, high], de=de, budget=30_000, seed=0, vectorized=True)
    assert result.fun < 1e-10
    assert result.x[2] == 7


def test_a_box_that_is_one_point():
    result = minimize(np.sum, [(1, 1), (2, 2)])
    assert (result.x.tolist(), result.fun, result.nfev) == ([1, 2], 3, 1)


def test_nan_never_wins():
    assert minimize(lambda x: np.nan if x[0] < 0.5 else x[0], [(0, 1)], seed=0).fun == pytest.approx(0.5)
    infinite = minimize(lambda x: np.nan if x[0] < 0.9 else np.inf, [(0, 1)], budget=500, seed=0)
    assert (infinite.fun, infinite.x[0] >= 0.9) == (np.inf, True)
    hopeless = minimize(lambda x: np.nan, [(2, 3)], budget=500, seed=0)
    assert (hopeless.success, np.isnan(hopeless.fun), 2 <= hopeless.x[0] <= 3) == (False, True, True)


def test_a_function_that_changes_its_argument():
    def careless(x):
        x -= 0.25
        return (x**2).sum()

    np.testing.assert_allclose(minimize(careless, [(-1, 1)] * 2, seed=0).x, 0.25, atol=1e-6)


def test_variants_by_dict_class_and_instance():
    class Mirror(OBL):
        def opposites(self, search):
            return search.low + search.high - search.population.x

    built_in = {"name": "OBL", "bounds": "box"}
    found = [
        minimize(rosen, [(-2, 2)] * 2, obl=obl, budget=900, seed=0).fun for obl in (built_in, Mirror, Mirror(), None)
    ]
    assert found[0] == found[1] == found[2] != found[3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(1, 0)]}, r"bounds\[0\]"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": []}, "pairs"),
        ({"budget": 0}, "budget"),
        ({"de": "jaed"}, "Did you mean 'jade'"),
        ({"obl": {"name": "obl", "jump_rate": 2}}, "jump_rate"),
        ({"vectorized": True}, "one real number a point"),
        ({"func": lambda x: None}, "one real number a point"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        minimize(**({"func": np.sum, "bounds": [(0, 1)] * 2} | arguments))
