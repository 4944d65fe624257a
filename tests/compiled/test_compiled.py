import platform
import re

import numba
import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, stream

from ibeta_bench.compiled import elementary, random, sorting
from ibeta_bench.compiled.jit import KERNELS, signature_of
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import block_at, load, store
from ibeta_bench.de.kernels.rand1bin import rand1bin_trials
from ibeta_bench.operators.adaptation import draw_f_and_cr

RNG = np.random.default_rng(0)
ANGLES = RNG.normal(size=5001) * 10 ** RNG.uniform(-5, 14, 5001)


def applied(function, x):
    @numba.njit
    def apply(x, out):
        for k in range(0, len(x), WIDTH):
            store(out, k, function(load(x, k)))

    out = np.full(len(x) + WIDTH, 7.0)
    apply(x, out[: len(x)])
    assert (out[len(x) :] == 7).all(), "wrote past the end"
    return out[: len(x)]


def test_exp():
    x = np.r_[RNG.uniform(-700, 700, 5000), RNG.normal(size=5000), 0, -740, -800, 800, np.inf, -np.inf, np.nan]
    with np.errstate(over="ignore"):
        np.testing.assert_allclose(applied(elementary.exp, x), np.exp(x), rtol=5e-16)


def test_log():
    x = np.r_[10 ** RNG.uniform(-300, 300, 5000), 1 + RNG.normal(size=5000) * 1e-3, RNG.uniform(0.5, 2, 5000), 1]
    np.testing.assert_allclose(applied(elementary.log, x), np.log(x), rtol=7e-16)


@pytest.mark.parametrize(
    ("ours", "library", "x"),
    [
        (elementary.cos, np.cos, ANGLES),
        (elementary.sin, np.sin, ANGLES),
        (elementary.sin_squared, lambda x: np.sin(x) ** 2, ANGLES),
        (elementary.cos_of_huge, np.cos, 10 ** RNG.uniform(0, 40, 5001)),
    ],
)
def test_circular_functions(ours, library, x):
    np.testing.assert_allclose(applied(ours, x), library(x), rtol=0, atol=2e-15)


def test_the_streams_are_numpys_sfc64():
    @numba.njit
    def draw(state, side_by_side, single):
        for k in range(len(single)):
            store(side_by_side[k], 0, random.uniforms(state))
            single[k] = random.uniform(state)

    side_by_side, single = np.empty((100, WIDTH)), np.empty(100)
    draw(stream(3), side_by_side, single)
    expected = [np.random.Generator(np.random.SFC64(seed)).random(100) for seed in np.random.SeedSequence(3).spawn(9)]
    np.testing.assert_array_equal(single, expected[WIDTH])
    np.testing.assert_allclose(side_by_side.T, expected[:WIDTH], rtol=0, atol=2.0**-53)


def test_normals_are_normal_and_independent():
    out = np.empty(2 * WIDTH * 5000)
    numba.njit(lambda state, out: random.fill_normals(state, 5000, block_at(out, 0)))(stream(), out)
    first, second = out.reshape(-1, 2, WIDTH).transpose(1, 0, 2).reshape(2, -1)
    assert stats.kstest(out, "norm").pvalue > UNLIKELY
    assert stats.kstest(first**2 + second**2, stats.chi2(2).cdf).pvalue > UNLIKELY


@pytest.mark.parametrize("chance", [0, 0.001, 0.1, 0.5, 0.9, 0.999, 1])
def test_bernoulli_bits_resolve_finer_than_a_byte(chance):
    @numba.njit
    def draw(state, chance, out):
        for k in range(len(out)):
            out[k] = random.bernoulli_bits(state, chance, 50)

    words = np.empty(40_000, np.int64)
    draw(stream(), float(chance), words)
    assert not (words >> 50).any()
    assert stats.binomtest(int(np.bitwise_count(words).sum()), 50 * len(words), chance).pvalue > UNLIKELY


def test_draws_of_f_and_cr():
    f, cr = np.full(50_001, 0.3), np.full(50_001, 0.9)
    cr[:100] = -1
    draw_f_and_cr(f, cr, stream())
    assert (cr[:100] == 0).all()
    for drawn, law, floor in ((f, stats.cauchy(0.3, 0.1), 0), (cr[100:], stats.norm(0.9, 0.1), -np.inf)):
        assert drawn.min() > 0
        assert drawn.max() == 1
        assert stats.binomtest((drawn == 1).sum(), len(drawn), law.sf(1) / law.sf(floor)).pvalue > UNLIKELY
        shares = (law.cdf(drawn[drawn < 1]) - law.cdf(floor)) / (law.cdf(1) - law.cdf(floor))
        assert stats.kstest(shares, "uniform").pvalue > UNLIKELY


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_generated_code_is_vector_code():
    # A kernel from the cache cannot be inspected.
    fresh = numba.njit(signature_of(rand1bin_trials), error_model="numpy")(rand1bin_trials.py_func)
    assembly = fresh.inspect_asm(fresh.signatures[0])
    assert len(re.findall(r"\bv?(?:add|sub|mul)pd\b", assembly)) > len(re.findall(r"\bv?(?:add|sub|mul)sd\b", assembly))


def test_every_kernel_is_compiled_by_its_annotations():
    assert len(KERNELS) > 20
    assert [kernel.__name__ for kernel in KERNELS if kernel.signatures[0] != signature_of(kernel)] == []


def test_ranking_is_numpys_stable_sort():
    rank = numba.njit(lambda *arrays: sorting.rank(*arrays))
    for size in (1, 7, 8, 9, 100, 128, 129, 256, 400, 401, 1000):
        keys = np.r_[RNG.integers(size, size=size - 1), np.inf]
        rank(keys, order := np.empty(size, np.int64), np.empty(size, np.int64))
        np.testing.assert_array_equal(order, keys.argsort(kind="stable"))
