import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist
from searches import UNLIKELY, Recorder, run, search_on, sphere, stream, uniform_points

import ibeta_bench
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de import Rand1Bin
from ibeta_bench.obl import BetaCOBL, IBetaCOBL, diversity
from ibeta_bench.obl.beta_kernels import cross_with_opposites, draw_spreads
from ibeta_bench.operators import crossover


def unpacked(masks, dimension):
    return np.unpackbits(masks.view(np.uint8), axis=1, bitorder="little")[:, :dimension].astype(bool)


@pytest.mark.parametrize(("size", "dimension"), [(2, 1), (4, 3), (9, 8), (37, 13), (100, 50)])
@pytest.mark.parametrize("scale", [1, 1e-9])
def test_diversities_against_the_slow_formulas(size, dimension, scale):
    x, width = 70 + scale * uniform_points(size, dimension), np.linspace(100, 300, dimension)
    z = (x - 70) / width
    distances = cdist(z, z) + np.diag(np.full(size, np.inf))
    expected = {
        diversity.nearest_neighbour: distances.min(axis=1).mean() / dimension**0.5,
        diversity.centroid: cdist(z, [z.mean(axis=0)]).mean() / dimension**0.5,
        diversity.pairwise: np.sqrt(((x - 70).var(axis=0) / width).sum()) / dimension,
    }
    for measure, value in expected.items():
        assert measure(x, width) == pytest.approx(value, rel=1e-12, abs=0)
        assert measure(np.full_like(x, 0.1), width) == 0


def slow_multiple_exponential(rng, cr, dimension, empty_runs):
    mask, j, done, from_t = np.zeros(dimension, bool), rng.integers(dimension), 0, True
    while done < dimension:
        e = 10 * (cr if from_t else 1 - cr)
        go_on = rng.random() < e / (e + 1) if empty_runs else True
        while go_on and done < dimension:
            mask[(j + done) % dimension] = from_t
            done += 1
            go_on = rng.random() < e / (e + 1)
        from_t = not from_t
    return mask


def alike(first, second):
    """Whether two samples of whole numbers follow one law, by a χ² test on classes that are large enough."""
    table = np.array([np.bincount(sample, minlength=max(first.max(), second.max()) + 1) for sample in (first, second)])
    return stats.chi2_contingency(table[:, table.sum(axis=0) >= 20]).pvalue > UNLIKELY


@pytest.mark.parametrize("empty_runs", [True, False])
@pytest.mark.parametrize(("cr", "dimension"), [(0.1, 5), (0.9, 5), (0.1, 30), (0.9, 30), (0.4, 70)])
def test_multiple_exponential_against_the_loop(cr, dimension, empty_runs):
    rng, masks = np.random.default_rng(0), new_masks(10_000, dimension)
    crossover.multiple_exponential(cr, 10.0, empty_runs, dimension, stream(), masks)
    ours = unpacked(masks, dimension)
    slow = np.array([slow_multiple_exponential(rng, cr, dimension, empty_runs) for _ in range(10_000)])
    assert np.bitwise_count(masks.view(np.uint64)).sum() == ours.sum()
    assert (not ours.any(axis=1).all()) == (not slow.any(axis=1).all())
    assert alike(ours.sum(axis=1), slow.sum(axis=1))
    assert alike(*((each != np.roll(each, 1, axis=1)).sum(axis=1) for each in (ours, slow)))
    assert alike(*(each[:, [0, 1, -1, -6 % dimension, -7 % dimension]] @ 2 ** np.arange(5) for each in (ours, slow)))


def test_binomial_masks():
    crossover.binomial(0.1, 30, stream(), masks := new_masks(10_000, 30))
    assert alike(unpacked(masks, 30).sum(axis=1), 1 + np.random.default_rng(0).binomial(29, 0.1, 10_000))


def full_opposites(z, concave, spread):
    size, dimension = 4000, 11
    masks, out = np.full_like(new_masks(2 * size, dimension), -1), np.empty((2 * size, dimension))
    x, a, b = np.full((size, dimension), 10.0 * z), np.zeros(dimension), np.full(dimension, 10.0)
    settings = np.full(size, float(concave)), np.full(size, float(spread))
    cross_with_opposites(x, a, b, *settings, masks, stream(), np.empty(64), out)
    np.testing.assert_array_equal(out[:size], out[size:])
    return out[:size].ravel() / 10


@pytest.mark.parametrize("z", [0, 0.2, 0.5, 0.9, 1])
@pytest.mark.parametrize(
    ("concave", "s"), [(0, 0.9), (0, 0.97), (0, 1), (1, 0.4), (1, 1.05), (1, 3), (1, 800), (1, 1e8)]
)
def test_opposites_follow_the_papers_beta_distribution(z, concave, s):
    m = 1 - z if concave else z
    alpha, beta = (((s - 2) * m + 1) / (1 - m), s) if m < 0.5 else (s, 2 - s + (s - 1) / m)
    assert stats.kstest(full_opposites(z, concave, s), stats.beta(alpha, beta).cdf).pvalue > UNLIKELY


def test_extreme_spreads():
    np.testing.assert_allclose(full_opposites(0.2, 1, 1e86), 0.8)
    assert set(full_opposites(0.5, 1, 1e-86)) == {0, 1}


def test_spreads():
    concave, spreads = np.empty(20_001), np.empty(20_001)
    draw_spreads(0.04, 0.5, stream(), concave, spreads)
    assert stats.binomtest(int(concave.sum()), len(concave), 0.5).pvalue > UNLIKELY
    np.testing.assert_allclose(spreads[concave == 0], 0.92)
    assert stats.kstest(np.log(spreads[concave == 1]) / np.log(5) - 1, stats.norm(0, 0.5**0.5).cdf).pvalue > UNLIKELY
    draw_spreads(0.0, 0.5, stream(), concave, spreads)
    assert (np.isfinite(spreads) & (spreads > 0)).all()


@pytest.mark.parametrize("keep_copies", [True, False])
def test_a_diverse_population_unites_with_all_candidates(keep_copies):
    x, objective = uniform_points(100, 10), Recorder()
    search = search_on(x, objective)
    IBetaCOBL(keep_copies=keep_copies).jump(search)
    candidates = objective.batches[-1]
    copies = (candidates == np.vstack([x, x])).all(axis=1)
    assert copies.sum() > 10
    pool = np.vstack([x, candidates if keep_copies else candidates[~copies]])
    np.testing.assert_array_equal(search.population.x, pool[sphere(pool).argsort(kind="stable")[:100]])


def test_a_converged_population_moves_only_its_worse_half():
    x, objective = 50 + 1e-9 * uniform_points(41, 4), Recorder()
    search = search_on(x, objective)
    BetaCOBL().jump(search)
    expected, worse = x.copy(), sphere(x).argsort()[20:]
    for member, first, second in zip(worse, *objective.batches[-1].reshape(2, 21, 4), strict=True):
        expected[member] = min([first, second, x[member]], key=lambda point: (point**2).sum())
    assert (expected != x).any()
    np.testing.assert_array_equal(search.population.x, expected)


def test_on_the_range_a_coordinate_without_width_is_kept():
    x, objective = uniform_points(30, 3), Recorder()
    x[:, 1] = 0.5
    IBetaCOBL(bounds="population").jump(search_on(x, objective))
    assert ((objective.points >= x.min(axis=0)) & (objective.points <= x.max(axis=0))).all()


@pytest.mark.parametrize(("suite", "function", "improved"), [("cec2013", 12, 46), ("cec2017", 7, 70)])
def test_the_known_gain_over_betacobl(suite, function, improved):
    f = ibeta_bench.problem(suite, function, 30)
    for variant, expected in ((IBetaCOBL, improved), (BetaCOBL, 175)):
        runs = [run(Rand1Bin(), variant(), f, 300_000, [-100] * 30, [100] * 30, seed) for seed in range(10)]
        errors = [each.best_value - f.optimum for each in runs]
        assert abs(np.mean(errors) - expected) < 3 * stats.sem(errors)


@pytest.mark.parametrize("dimension", [7, 70])
def test_the_scattered_control_keeps_each_masks_count_but_not_its_runs(dimension):
    def masks(**parameters):
        IBetaCOBL(**parameters).draw_masks(
            0.3, search_on(np.zeros((2, dimension))), out := new_masks(20_000, dimension)
        )
        return unpacked(out, dimension).astype(float)

    usual, scattered = masks(), masks(scattered=True)
    np.testing.assert_array_equal(scattered.sum(axis=1), counts := usual.sum(axis=1))
    # After a permutation, every pair of coordinates is as likely to be chosen together.
    pairs = (scattered.T @ scattered / len(counts))[np.triu_indices(dimension, 1)]
    expected = (counts * (counts - 1)).mean() / (dimension * (dimension - 1))
    assert pairs == pytest.approx(expected, abs=(noise := 5 * (expected / len(counts)) ** 0.5))
    assert (usual[:, 0] * usual[:, 1]).mean() > expected + noise


@pytest.mark.parametrize(
    "members",
    [{"scattered": lambda self: 0}, {"scattered": 0.3}, {"scattered": True, "__annotations__": {"scattered": bool}}],
)
def test_an_older_subclass_keeps_the_name_scattered(members):
    older = type("Older", (IBetaCOBL,), members | {"__module__": "mine"})
    ends = [run(Rand1Bin(), obl(), sphere, 2000, [-5] * 9, [5] * 9).best_value for obl in (older, IBetaCOBL)]
    assert ends[0] == ends[1]


def test_a_subclass_that_only_reads_scattered_gets_it():
    class Reading(IBetaCOBL):
        def diversity(self, x, width):
            return super().diversity(x, width) * self.scattered

    ends = [
        run(Rand1Bin(), obl(scattered=True), sphere, 2000, [-5] * 9, [5] * 9).best_value for obl in (Reading, IBetaCOBL)
    ]
    assert ends[0] == ends[1]


def test_scattered_may_be_assigned_after_construction():
    assigned = IBetaCOBL()
    assigned.scattered = True
    variants = (assigned, IBetaCOBL(scattered=True), IBetaCOBL())
    ends = [run(Rand1Bin(), obl, sphere, 2000, [-5] * 9, [5] * 9).best_value for obl in variants]
    assert ends[0] == ends[1] != ends[2]
