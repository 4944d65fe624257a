import runpy

import numpy as np
import pytest
from experiments import ROOT

import ibeta_bench
from ibeta_bench.obl import VARIANTS

BOUNDS = [(-1, 3), (0, 1e-3), (5, 5), (-400, 900)]
LOW, HIGH = np.transpose(BOUNDS)
WITH_STATE = ["obltvjr", "oblpgj", "agobl"]


def cost(x):
    return (((x - LOW) / (HIGH - LOW + 1e-9) - 0.3) ** 2).sum(axis=-1)


def members(size=12):
    x = np.random.default_rng(0).uniform(LOW, HIGH, (size, 4))
    return x, cost(x)


@pytest.mark.parametrize("obl", [name for name in VARIANTS if name not in WITH_STATE])
def test_the_best_of_members_and_opposites_survive(obl):
    (x, f), seen = members(), []
    result = ibeta_bench.jump(
        lambda point: seen.append(point) or cost(point), BOUNDS, x, f, obl, np.random.default_rng(1)
    )
    assert result.nfev == len(seen)
    assert all(((point >= LOW) & (point <= HIGH)).all() for point in seen)
    assert sorted(result.f) == sorted([*f, *map(cost, seen)])[:12]
    np.testing.assert_array_equal(result.f, cost(result.x))
    np.testing.assert_array_equal(x, members()[0])
    np.testing.assert_array_equal(f, members()[1])
    again = ibeta_bench.jump(cost, BOUNDS, x, f, obl, np.random.default_rng(1), vectorized=True)
    np.testing.assert_array_equal(again.x, result.x)


@pytest.mark.parametrize("first", [False, True])
def test_plain_obl_by_hand_with_origins(first):
    x, f = members()
    opposites = (LOW + HIGH if first else x.min(axis=0) + x.max(axis=0)) - x
    order = np.argsort(np.r_[f, cost(opposites)], kind="stable")[:12]
    result = ibeta_bench.jump(cost, BOUNDS, x, f, "obl", first=first)
    np.testing.assert_allclose(result.x, np.vstack((x, opposites))[order], rtol=1e-12)
    assert result.origin.tolist() == (order % 12).tolist()


def test_a_converged_population_keeps_its_order():
    x = np.tile(members()[0][0], (10, 1))
    result = ibeta_bench.jump(cost, BOUNDS, x, cost(x), rng=1)
    assert result.nfev == 10
    assert result.origin.tolist() == list(range(10))


class Mirror(ibeta_bench.OBL):
    def opposites(self, search):
        return np.clip(search.low + search.high - search.population.x, search.low, search.high)


class Counting(Mirror):
    jumps = 0

    def opposites(self, search):
        self.jumps += 1
        return super().opposites(search)


class Fading(Mirror):
    def opposites(self, search):
        return super().opposites(search) * (1 - search.progress)


def test_an_obl_of_the_users():
    subclass = type("Same", (VARIANTS["ibetacobl"],), {})
    np.testing.assert_array_equal(
        *(ibeta_bench.jump(cost, BOUNDS, *members(), obl, 1).x for obl in (subclass, "ibetacobl"))
    )
    own, built_in = (ibeta_bench.jump(cost, BOUNDS, *members(), obl, first=True) for obl in (Mirror, "obl"))
    np.testing.assert_array_equal(own.x, built_in.x)


@pytest.mark.parametrize("obl", [*WITH_STATE, Counting, Fading])
def test_an_obl_with_state_is_refused(obl):
    with pytest.raises(ValueError, match="keeps no state between two calls"):
        ibeta_bench.jump(cost, BOUNDS, *members(), obl)


def test_bad_input():
    x, f = members()
    with pytest.raises(ValueError, match="inside the bounds"):
        ibeta_bench.jump(cost, BOUNDS, x + 10, f)
    with pytest.raises(ValueError, match="x must have shape"):
        ibeta_bench.jump(cost, BOUNDS, x.T, f)
    with pytest.raises(ValueError, match="your loop decides"):
        ibeta_bench.jump(cost, BOUNDS, x, f, {"name": "obl", "jump_rate": 0.5})


def test_the_example_gains_what_the_built_in_de_gains():
    """The published mean errors on this function are 175 without iBetaCOBL, and 38 with it."""
    de, problem = runpy.run_path(str(ROOT / "examples/own_loop.py"))["de"], ibeta_bench.problem("cec2017", 5, 30)
    plain, jumping = (de(problem, problem.bounds, 300_000, np.random.default_rng(1), rate) - 500 for rate in (0, 0.05))
    assert jumping < 100 < plain
