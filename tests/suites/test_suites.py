import csv
from functools import cache

import numpy as np
import pytest
from experiments import ROOT
from reference_points import reference_point, shifts

import ibeta_bench
from ibeta_bench.errors import InputError
from ibeta_bench.suites import data, yardstick
from ibeta_bench.suites.catalog import CEC2013, CEC2017

problem = cache(ibeta_bench.problem)
FUNCTIONS = [(suite.name, function) for suite in (CEC2013, CEC2017) for function in suite.functions]
REFERENCE = list(csv.DictReader((ROOT / "tests/data/cec-values.csv").read_text().splitlines()[1:]))


def sample_points(suite, function, dimension):
    rng = np.random.default_rng(function)
    near = shifts(suite, function, dimension)[0] + rng.normal(size=(6, dimension)) * np.logspace(-5, 0, 6)[:, None]
    return np.vstack([near, rng.uniform(-100, 100, (7, dimension))])


@pytest.mark.parametrize(("suite", "function"), FUNCTIONS)
def test_values_of_the_organisers_code(suite, function):
    rows = [row for row in REFERENCE if (row["suite"], int(row["function"])) == (suite, function)]
    assert len(rows) >= 7
    for row in rows:
        place = suite, function, int(row["dimension"])
        value = problem(*place)(reference_point(*place, row["point"]))
        assert value == pytest.approx(float(row["value"]), rel=0, abs=float(row["tolerance"])), row


@pytest.mark.parametrize("dimension", CEC2017.dimensions)
def test_cec2017_agrees_with_minionpy(dimension):
    minionpy = pytest.importorskip("minionpy")
    for function in CEC2017.functions:
        points = sample_points("cec2017", function, dimension)
        expected = minionpy.CEC2017Functions(function, dimension)(points.tolist())
        np.testing.assert_allclose(
            problem("cec2017", function, dimension)(points), expected, 1e-10, err_msg=f"F{function}"
        )


@pytest.mark.parametrize("dimension", CEC2013.dimensions)
def test_cec2013_agrees_with_pygmo(dimension):
    pygmo = pytest.importorskip("pygmo")
    # In F5 and F21 pygmo lacks the C code's whole exponents.
    for function in set(CEC2013.functions) - {5, 21}:
        points = sample_points("cec2013", function, dimension)
        if function == 8:
            points = points[:6]  # Far away it is rounding noise in any implementation.
        peer = pygmo.problem(pygmo.cec2013(function, dimension))
        expected = [peer.fitness(point)[0] for point in points]
        np.testing.assert_allclose(
            problem("cec2013", function, dimension)(points), expected, 1e-9, err_msg=f"F{function}"
        )


def test_f8_has_no_false_plateau():
    f8 = problem("cec2013", 8, 30)
    corners = np.random.default_rng(0).choice([-100.0, 100.0], (20_000, 30))
    errors = f8(corners) - f8.optimum
    # Were the cosine of a huge number taken as 1, many corners would give 20.0.
    assert errors.min() > 20.5
    assert errors.mean() == pytest.approx(20 + np.e - np.i0(1 / 30) ** 30, abs=0.01)


@pytest.mark.parametrize(("suite", "function"), FUNCTIONS)
def test_a_value_does_not_depend_on_the_batch(suite, function):
    f, points = problem(suite, function, 10), sample_points(suite, function, 10)
    points[3, 2] = np.nan
    values = f(points)
    np.testing.assert_array_equal(values, [f(point) for point in points])
    assert np.isnan(values).tolist() == [row == 3 for row in range(len(points))]


def test_interface():
    f = ibeta_bench.problem("CEC 2017", 5, 30)
    assert (f.optimum, f.bounds) == (500, [(-100, 100)] * 30)
    assert isinstance(f([0] * 30), float)
    assert f(np.zeros((0, 30))).shape == (0,)
    assert f(np.asfortranarray(np.ones((3, 30), int))).tolist() == [f(np.ones(30))] * 3
    with pytest.raises(ValueError, match=r"\(n, 30\)"):
        f(np.zeros((30, 4)))
    with pytest.raises(ValueError, match="nearest is 30"):
        ibeta_bench.problem("cec2017", 5, 31)
    with pytest.raises(ValueError, match="1 to 28"):
        ibeta_bench.problem("cec2013", 29, 30)


def test_changed_data_is_refused(tmp_path, monkeypatch):
    name = "data_2017/shift_data_3.txt"
    numbers = np.loadtxt(data.data_folder() / name, ndmin=2)
    numbers[0, 7] += 1e-9
    (tmp_path / "data_2017").mkdir()
    np.savetxt(tmp_path / name, numbers)
    monkeypatch.setattr(data, "data_folder", lambda: tmp_path)
    data._read.cache_clear()
    with pytest.raises(InputError, match="not the organisers' numbers"):
        ibeta_bench.problem("cec2017", 3, 10)


def test_t0_loops():
    assert yardstick.cec2013_loop(0.55, 1000) == 1000
    assert yardstick.cec2017_loop(0.55, 1) == pytest.approx(0.55 / 2.55)
    assert yardstick.cec2017_loop(0.55, 5000) == 0
