import csv
from functools import cache

import numpy as np
import pytest
from experiments import ROOT
from reference_points import reference_point, shifts

import ibeta_bench
from ibeta_bench.errors import InputError
from ibeta_bench.problems.cec import data, t0
from ibeta_bench.problems.cec.catalog import CEC2013, CEC2014, CEC2017, CEC2022
from ibeta_bench.problems.cec.catalog import CEC_SUITES as SUITES

problem = cache(ibeta_bench.problem)
FUNCTIONS = [(suite.name, function) for suite in SUITES.values() for function in suite.functions]
REFERENCE = list(csv.DictReader((ROOT / "tests/data/cec-values.csv").read_text().splitlines()[1:]))


def sample_points(suite, function, dimension):
    rng = np.random.default_rng(function)
    near = shifts(suite, function, dimension)[0] + rng.normal(size=(6, dimension)) * np.logspace(-5, 0, 6)[:, None]
    return np.vstack([near, rng.uniform(-100, 100, (7, dimension))])


@pytest.mark.parametrize(("suite", "function"), FUNCTIONS)
def test_values_of_the_organisers_code(suite, function):
    rows = [row for row in REFERENCE if (row["suite"], int(row["function"])) == (suite, function)]
    assert len(rows) >= 5
    for row in rows:
        place = suite, function, int(row["dimension"])
        value = problem(*place)(reference_point(*place, row["point"]))
        assert value == pytest.approx(float(row["value"]), rel=0, abs=float(row["tolerance"])), row


def settings(*suites):
    places = [(suite.name, dimension) for suite in suites for dimension in suite.dimensions]
    return pytest.mark.parametrize(("suite", "dimension"), places)


@settings(CEC2014, CEC2017, CEC2022)
def test_agreement_with_minionpy(suite, dimension):
    minionpy = pytest.importorskip("minionpy")
    for function in SUITES[suite].functions:
        points = sample_points(suite, function, dimension)
        expected = getattr(minionpy, f"{suite.upper()}Functions")(function, dimension)(points.tolist())
        np.testing.assert_allclose(problem(suite, function, dimension)(points), expected, 1e-10, err_msg=f"F{function}")


@settings(CEC2013, CEC2014)
def test_agreement_with_pygmo(suite, dimension):
    pygmo = pytest.importorskip("pygmo")
    # In 2013's F5 and F21 pygmo lacks the C code's whole exponents.
    for function in set(SUITES[suite].functions) - ({5, 21} if suite == "cec2013" else set()):
        points = sample_points(suite, function, dimension)
        if (suite, function) == ("cec2013", 8):
            points = points[:6]  # Far away it is rounding noise in any implementation.
        peer = pygmo.problem(getattr(pygmo, suite)(function, dimension))
        expected = [peer.fitness(point)[0] for point in points]
        np.testing.assert_allclose(problem(suite, function, dimension)(points), expected, 1e-9, err_msg=f"F{function}")


@pytest.mark.parametrize(
    ("suite", "function", "dimension", "error"),
    [
        ("cec2014", 4, 10, 34.78027),
        ("cec2014", 23, 10, 329.45747),
        ("cec2014", 23, 30, 315.24410),
        ("cec2014", 23, 50, 344.00450),
        ("cec2014", 23, 100, 348.23496),
        ("cec2022", 2, 20, 49.08448),
        ("cec2022", 9, 10, 229.28438),
        ("cec2022", 9, 20, 180.78127),
    ],
)
def test_the_local_minima_of_published_results(suite, function, dimension, error):
    f = problem(suite, function, dimension)
    ends = (ibeta_bench.minimize(f, f.bounds, "l-shade", None, seed=seed, vectorized=True) for seed in range(8))
    assert any(end.fun - f.optimum == pytest.approx(error, abs=1e-5) for end in ends)


def test_the_centre_of_the_box_in_cec2014s_compositions():
    assert [problem("cec2014", k, 30)(np.zeros(30)) - 100 * k for k in range(23, 31)] == pytest.approx([200] * 8)


def test_the_checkpoints_of_cec2022():
    assert CEC2022.checkpoints(10) == [
        200, 316, 502, 796, 1261, 2000, 3169, 5023, 7962, 12619, 20000, 31697, 50237, 79621, 126191, 200000
    ]  # fmt: skip
    assert CEC2022.checkpoints(20) == [
        125, 227, 414, 754, 1373, 2500, 4551, 8286, 15085, 27464, 50000, 91028, 165722, 301708, 549280, 1000000
    ]  # fmt: skip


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
    assert t0.cec2013_loop(0.55, 1000) == 1000
    assert t0.cec2014_loop(0.55, 2) == pytest.approx(1.55 / 3.55 + 2.55 / 4.55)
    assert t0.cec2017_loop(0.55, 1) == pytest.approx(0.55 / 2.55)
    assert t0.cec2017_loop(0.55, 5000) == 0


def test_a_subclass_of_problem_keeps_its_own_name():
    class Named(ibeta_bench.Problem):
        name = property(lambda self: f"{self.suite}-{self.function}")

    assert Named("cec2017", 1, 10).name == "cec2017-1"
    assert problem("cec2017", 1, 10).name == "F1"
