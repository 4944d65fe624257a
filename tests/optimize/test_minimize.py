import importlib
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, differential_evolution, rosen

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
        ({"seed": "one"}, "seed must be"),
        ({"x0": [0, 2]}, "x0 must be"),
        ({"workers": 0}, "workers must be"),
        ({"de": "jaed"}, "Did you mean 'jade'"),
        ({"obl": {"name": "obl", "jump_rate": 2}}, "jump_rate"),
        ({"vectorized": True}, "one real number a point"),
        ({"func": lambda x: None}, "one real number a point"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        minimize(**({"func": np.sum, "bounds": [(0, 1)] * 2} | arguments))


@pytest.mark.parametrize("dimension", [1, 2, 4, 100])
@pytest.mark.parametrize("budget", [2, 4, 100, 1000])
def test_a_function_in_scipys_layout_never_passes(dimension, budget):
    with pytest.raises(ValueError, match=r"SciPy's layout is \(D, n\)"):
        minimize(lambda x: (x**2).sum(axis=0), [(-1, 1)] * dimension, budget=budget, vectorized=True)


def on_rosenbrock(func=rosen, **options):
    return minimize(func, [(-2, 2), (-2, 2), (1, 1)], **({"budget": 900} | options))


@pytest.mark.parametrize(
    "seed", [int, np.random.RandomState, np.random.default_rng, np.random.PCG64, np.random.SeedSequence]
)
def test_kinds_of_seed(seed):
    assert on_rosenbrock(seed=seed(1)).fun == on_rosenbrock(rng=seed(1)).fun != on_rosenbrock(rng=seed(2)).fun


def test_args_x0_disp_and_the_history(capsys):
    values = []

    def func(x, a, b):
        values.append(a * rosen(x) + b)
        return values[-1]

    result = on_rosenbrock(func, args=(2, 3), x0=[0.5, 0.25, 1], obl=None, seed=0, disp=True)
    assert values[0] == 2 * rosen([0.5, 0.25, 1]) + 3
    assert result.history.tolist() == [[k, v] for k, v in enumerate(values, 1) if v < min([np.inf, *values[: k - 1]])]
    assert capsys.readouterr().out.count("step") == result.nit == 7


def test_callbacks_of_both_kinds_stop_the_search():
    def modern(intermediate_result):
        assert intermediate_result.fun == rosen(intermediate_result.x) == intermediate_result.population_energies.min()
        if intermediate_result.nit == 3:
            raise StopIteration

    result = on_rosenbrock(callback=modern, obl=None)
    assert (result.nfev, result.success, "callback" in result.message) == (400, False, True)
    assert on_rosenbrock(callback=lambda x, convergence: len(x) == 3 and convergence > 0, obl=None).nfev == 200


def test_workers_do_not_change_the_result():
    expected = on_rosenbrock(seed=0).history.tolist()
    with ThreadPoolExecutor(3) as pool:
        for workers in (2, pool.map):
            assert on_rosenbrock(lambda x: rosen(x), seed=0, workers=workers).history.tolist() == expected
            vectorized = on_rosenbrock(lambda x: rosen(x.T), seed=0, workers=workers, vectorized=True)
            assert vectorized.history.tolist() == expected


@pytest.mark.parametrize("calls", [7, 350])
def test_ctrl_c_keeps_the_best_point_even_of_half_a_batch(calls):
    values = []

    def func(x):
        if len(values) == calls:
            raise KeyboardInterrupt
        values.append(rosen(x))
        return values[-1]

    with pytest.warns(UserWarning, match="Interrupted"):
        result = on_rosenbrock(func, seed=0)
    assert (result.fun, rosen(result.x), result.nfev, result.success) == (min(values), min(values), calls, False)


@pytest.mark.parametrize("extra", ["", "LOCK = __import__('threading').Lock()"], ids=["by value", "by import"])
def test_workers_minimise_the_function_as_it_is_after_a_reload(tmp_path, monkeypatch, extra):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "reloaded_model", raising=False)
    for least in (1, 200):
        source = f"{extra}\nLEAST = {least}\ndef cost(x):\n    return {'LOCK.locked() + ' * bool(extra)}LEAST"
        (tmp_path / "reloaded_model.py").write_text(source)
        model = importlib.reload(importlib.import_module("reloaded_model"))
        assert minimize(model.cost, [(0, 1)], budget=8, workers=2).fun == least
    model.LEAST = 3
    assert minimize(model.cost, [(0, 1)], budget=8, workers=2).fun == 3


def test_workers_run_what_a_module_sets_up(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    source = "import sys\nsys.set_up_by_model = 7.0\ndef cost(x):\n    return sys.set_up_by_model"
    (tmp_path / "model_with_set_up.py").write_text(source)
    assert minimize(importlib.import_module("model_with_set_up").cost, [(0, 1)], budget=8, workers=2).fun == 7


def test_args_are_unpacked_as_scipy_does_unless_the_function_takes_them_whole():
    def shifted(x, a, b=0.0):
        return 10 * a + b

    args = np.array([1.0, 2.0])
    assert minimize(shifted, [(0, 1)], budget=5, args=args).fun == differential_evolution(shifted, [(0, 1)], args).fun
    assert minimize(lambda x, data: data.sum(), [(0, 1)], budget=5, args=args).fun == 3
    assert minimize(lambda x: 4.0, [(0, 1)], budget=5, args=None).fun == 4


@pytest.mark.parametrize("workers", [1, 2, map])
def test_a_stop_iteration_of_the_function_is_its_own(workers):
    with pytest.raises(StopIteration):
        minimize(lambda x: next(iter([])), [(0, 1)], budget=5, workers=workers)


CACHED_MODEL = """
import enum, functools
Loss, SHIFT = enum.Enum("Loss", "L1 L2"), [1.0]
@functools.cache
def least(loss): return SHIFT[0] * (loss is Loss.L2)
def cost(x, loss): return least(loss)
def plain(x): return 5.0
"""


def test_workers_agree_on_classes_caches_and_code_that_was_not_reloaded(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "cached_model.py").write_text(CACHED_MODEL)
    model = importlib.import_module("cached_model")
    for shift in (1.0, 3.0):
        model.SHIFT[0] = shift
        assert minimize(model.cost, [(0, 1)], budget=8, workers=2, args=(model.Loss.L2,)).fun == shift
    (tmp_path / "cached_model.py").write_text(CACHED_MODEL.replace("5.0", "60.0"))
    model.SHIFT[0] = 4.0
    assert minimize(model.plain, [(0, 1)], budget=8, workers=2).fun == 5
