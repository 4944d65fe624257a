"""L-SRTDE, NL-SHADE-LBC, LSHADE-SPACMA and LSHADE-cnEpSin. checks/published_winners.py compares their results."""

from pathlib import Path

import numpy as np
import pytest
from experiments import write_config
from scipy import stats
from searches import PART_HOOKS, UNLIKELY, Recorder, run, search_on, sphere, stream, uniform_points
from threadpoolctl import threadpool_limits

import ibeta_bench
from ibeta_bench.de import JSO, LSHADE, LSHADESPACMA, LSRTDE, NLSHADELBC, LSHADEcnEpSin
from ibeta_bench.de.kernels import lsrtde as lsrtde_kernels
from ibeta_bench.de.success_history import TERMINAL, SuccessfulTrials
from ibeta_bench.obl import IBetaCOBL, NoOpposition
from ibeta_bench.plugins.class_warnings import class_warnings
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop
from ibeta_bench.search.steps import changed_steps

WINNERS = [LSRTDE, NLSHADELBC, LSHADESPACMA, LSHADEcnEpSin]
MATLAB = WINNERS[2:]
HOOKS = {
    LSRTDE: ["next_size"],
    NLSHADELBC: ["trials", "choose_winners", "update_memory", "next_size"],
    **dict.fromkeys(MATLAB, ("trials", *PART_HOOKS)),
}


def started(de, x, **options):
    de.start(search := search_on(x, **options))
    return search


def on_cec(variant, compiled=True, warning=""):
    problem, box = ibeta_bench.problem("cec2022", 4, 10), (np.full(10, -100.0), np.full(10, 100.0))
    evaluator = Evaluator.of(problem, 9001) if compiled else Evaluator(problem, 10, 9001)
    warnings = Loop(variant, IBetaCOBL(jump_rate=0.2), *box, evaluator, np.random.SeedSequence(0)).run()
    assert [warning in each for each in warnings] == ([True] if warning else [])
    return evaluator.trace.tobytes() + evaluator.best_point.tobytes()


def in_both_ways(variant, size, opposition, function):
    """A run in the kernel, and one through Python. F1 is solved, so that its last generations are ties."""
    problem, box = ibeta_bench.problem("cec2013", function, 2), (np.full(2, -100.0), np.full(2, 100.0))
    for evaluator in (Evaluator.of(problem, 6001), Evaluator(problem, 2, 6001)):
        loop = Loop(de := variant(population_size=size), opposition(), *box, evaluator, np.random.SeedSequence(0))
        loop.run()
        assert de._may_batch_generations
        yield de, evaluator, loop.population


def successes(f, cr, gains):
    return SuccessfulTrials(np.arange(len(f)), *map(np.array, (f, cr, gains)), np.empty(0))


def test_first_population_sizes():
    assert [variant().initial_size(30) for variant in WINNERS] == [600, 690, 540, 540]


@pytest.mark.parametrize("base", WINNERS)
def test_each_documented_hook_is_called_and_may_change_nothing(base):
    called, hooks = set(), ["first_population", "f_and_cr", *HOOKS[base]]

    def through(hook):
        return lambda self, *arguments: (called.add(hook), getattr(base, hook)(self, *arguments))[1]

    passing = type("Passing", (base,), {hook: through(hook) for hook in hooks})
    assert on_cec(passing(population_size=50)) == on_cec(base(population_size=50))
    assert called == set(hooks)


@pytest.mark.parametrize("module", ["mine", "ibeta_bench.de.mine"])
@pytest.mark.parametrize(("base", "hook"), [(base, hook) for base in WINNERS for hook in ("f_and_cr", *HOOKS[base])])
def test_no_kernel_skips_a_hook_of_a_plugin_or_of_a_new_built_in_variant(base, hook, module):
    calls = []

    def counted(self, *arguments):
        calls.append(hook)
        return getattr(base, hook)(self, *arguments)

    variant = type("Mine", (base,), {hook: counted, "__module__": module})
    on_cec(variant(population_size=50))
    on_compiled_problem = len(calls)
    on_cec(variant(population_size=50), compiled=False)
    assert len(calls) == 2 * on_compiled_problem > 100


@pytest.mark.parametrize("base", WINNERS)
def test_a_subclass_may_fix_f_and_cr_and_grow(base):
    class Mine(base):
        def f_and_cr(self, search):
            return 0.5, 0.9

        def next_size(self, search):
            return 40 if search.progress > 0.1 else 20

    assert run(de := Mine(population_size=20), NoOpposition(), sphere, 9000, [-5] * 3, [5] * 3).best_value < 1e-9
    assert de.drawn_cr.tolist() == [0.9] * 40


@pytest.mark.parametrize("variant", MATLAB)
def test_threads_of_blas_change_nothing(variant):
    found = set()
    for threads in (1, 2):
        with threadpool_limits(threads):
            found.add(run(variant(), NoOpposition(), sphere, 9000, [-5] * 100, [5] * 100).best_point.tobytes())
    assert len(found) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("variant", WINNERS)
@pytest.mark.parametrize("width", [1e-200, 1e200])
def test_extreme_boxes_and_infinite_values(variant, width):
    objective = Recorder(lambda x: np.where(x[:, 0] > 0.3 * width, np.inf, sphere(x / width)))
    assert run(variant(), NoOpposition(), objective, 9000, [-width] * 3, [width] * 3).best_value < 1e-3
    assert abs(objective.points).max() <= width


@pytest.mark.parametrize("size", [4, 9, 70, 500])
def test_lsrtdes_batches_equal_single_trials(size, monkeypatch):
    compiled, batched = on_cec(LSRTDE(population_size=size)), on_cec(LSRTDE(population_size=size), compiled=False)
    monkeypatch.setattr(lsrtde_kernels, "batch_end", lambda table, size, first, write: first + 1)
    assert compiled == batched == on_cec(LSRTDE(population_size=size), compiled=False)


@pytest.mark.parametrize("size", [4, 9, 300])
@pytest.mark.parametrize("opposition", [NoOpposition, IBetaCOBL])
@pytest.mark.parametrize("function", [1, 14])
def test_lbcs_many_generations_in_one_call_equal_single_ones(size, opposition, function):
    ends = []
    for de, evaluator, population in in_both_ways(NLSHADELBC, size, opposition, function):
        ends.append([each.tobytes() for each in (evaluator.trace, population.x, de.memory, de.archive)])
    assert ends[0] == ends[1]


@pytest.mark.parametrize("size", [4, 9, 300, 2500])
@pytest.mark.parametrize("opposition", [NoOpposition, IBetaCOBL])
@pytest.mark.parametrize("function", [1, 14])
def test_lsrtdes_many_generations_in_one_call_equal_single_ones(size, opposition, function):
    ends = []
    for de, evaluator, population in in_both_ways(LSRTDE, size, opposition, function):
        ends.append([each.tobytes() for each in (evaluator.trace, population.x, de.memory, de._top_members.x)])
    assert ends[0] == ends[1]


@pytest.mark.parametrize("base", [LSRTDE, NLSHADELBC])
@pytest.mark.parametrize("on_the_class", [False, True])
def test_a_replaced_method_sees_every_generation(base, on_the_class, monkeypatch):
    de, sizes, planned_size = base(population_size=50), [], base.planned_size

    def spy(*arguments):
        sizes.append(planned_size(de, arguments[-1]))
        return sizes[-1]

    monkeypatch.setattr(base if on_the_class else de, "planned_size", spy)
    on_cec(de, warning="assigned to the built-in class" if on_the_class else "")
    assert {*map(round, sizes)} >= {*range(5, 45)}


@pytest.mark.parametrize("base", [LSRTDE, NLSHADELBC, LSHADE, JSO])
@pytest.mark.parametrize("wrap", [lambda plan: lambda _, progress: plan(progress), staticmethod])
def test_no_kernel_skips_a_plan_that_is_assigned_to_a_built_in_class(base, wrap, monkeypatch):
    assert not changed_steps(base())
    usual = on_cec(base(population_size=50))
    monkeypatch.setattr(base, "planned_size", wrap(lambda progress: 4 + 46 * (1 - progress) ** 3))
    compiled, plain = (on_cec(base(population_size=50), each, "assigned to the built-in") for each in (True, False))
    assert usual != compiled == plain


def test_a_generation_of_lsrtde_against_the_plain_rules():
    search = started(de := LSRTDE(), uniform_points(40, 6), objective=(objective := Recorder()))
    front, write, top = search.population.x.copy(), 0, search.population.x.copy()
    for generation in range(4):
        objective.batches.clear()
        de.generation(search)
        won = []
        for u, f, (c, a, b, d) in zip(objective.points, de.drawn_f, de.drawn_donors.T % len(de.drawn_f), strict=True):
            v, taken = front[c] + f * (top[a] - front[c]) + f * (front[b] - top[d]), u != front[c]
            np.testing.assert_allclose(u[taken], v[taken], atol=1e-15)
            if (u**2).sum() <= (front[c] ** 2).sum():
                front[write] = u
                won.append((u, taken.mean(), abs((front[c] ** 2).sum() - (u**2).sum())))
                write = (write + 1) % len(front)
        points, shares, gains = map(np.array, zip(*won, strict=True))
        pool = np.vstack((top, points))
        # N is rounded down, so one member goes at once.
        top, front = pool[sphere(pool).argsort()[:39]], np.delete(front, [sphere(front).argmax()][generation:], 0)
        write %= 39
        np.testing.assert_array_equal(search.population.x, front)
        np.testing.assert_array_equal(de._top_members.x, top)
        assert de.success_rate == len(won) / len(de.drawn_f)
        assert de.memory[generation] == pytest.approx((1 + gains @ shares**2 / (gains @ shares)) / 2)


def test_lsrtdes_first_draws_at_30_dimensions():
    f, cr = (de := LSRTDE()).f_and_cr(started(de, uniform_points(6000, 1)))
    table = np.empty((4, 600), int)
    lsrtde_kernels.draw_donors(np.arange(600.0)[::-1].copy(), 600, 0.5, stream(), np.empty((2, 600), int), table)
    weights = np.exp(-3 * np.arange(600) / 600).reshape(6, 100).sum(axis=1)
    assert stats.kstest(f, stats.norm(0.6467, 0.02).cdf).pvalue > UNLIKELY
    assert stats.kstest(1 - cr[cr < 1], "halfnorm", (0, 0.05)).pvalue > UNLIKELY
    assert set(table[1]) == set(range(600, 612))
    assert stats.chisquare(np.bincount((599 - table[2]) // 100), 600 * weights / weights.sum()).pvalue > UNLIKELY


def test_a_jump_brings_good_opposites_to_lsrtdes_top_once():
    search = started(de := LSRTDE(), x := uniform_points(10, 2))
    search.population.x[:2], search.population.f[:2] = 0, 0
    de.after_jump(search)
    assert de._top_members.f.tolist() == [0, *sorted(sphere(x))[:9]]
    assert search.population.f.tolist() == sorted(search.population.f, reverse=True)


def test_lbcs_size_memory_and_dealing_of_cr():
    search = started(de := NLSHADELBC(), uniform_points(230, 10), progress=0.5)
    assert de.next_size(search) == 70
    assert de.memory.tolist() == [[0.5, 0.9]] * 200
    assert (np.diff(de.f_and_cr(search)[1][search.population.ranking()]) >= 0).all()


def test_lbcs_biased_means():
    search = started(de := NLSHADELBC(), uniform_points(9, 2), progress=0.4)
    f, cr, w = np.array([[0.3, 0.9], [0.2, 0.7], [1, 3]])
    de.update_memory(search, successes(f, cr, w))
    de.update_memory(search, successes([0.64] * 2, [0, 0.5], w))
    assert de.memory[0] == pytest.approx(
        [(0.5 + w @ f**2.7 / (w @ f**1.2)) / 2, (0.9 + w @ cr**1.2 / (w @ cr**-0.3)) / 2]
    )
    assert de.memory[1] == pytest.approx([(0.5 + 0.512) / 2, 0.45])


def test_lbc_archives_ties_and_resets_a_cell_without_successes():
    search = started(de := NLSHADELBC(), x := uniform_points(9, 2), objective=lambda x: np.zeros(len(x)))
    de.generation(search)
    assert de.memory[:2].tolist() == [[0.5, 0.5], [0.5, 0.9]]
    assert de.pointer == 0
    np.testing.assert_array_equal(de.archive, x)


def test_lbc_builds_a_trial_again_instead_of_repairing_it():
    search = started(de := NLSHADELBC(), x := uniform_points(500, 3), low=-1, high=1)
    de.drawn_f, de.drawn_cr = np.ones(500), np.ones(500)
    trials = de.trials(search)
    assert abs(trials).max() <= 1
    assert not np.isclose(abs(2 * trials - x), 1, rtol=1e-12).any()
    assert 0.3 < (de.drawn_f < 1).mean() < 0.95


@pytest.mark.parametrize("variant", MATLAB)
def test_the_matlab_programs_keep_parents_terminal_cells_and_distinct_points(variant):
    search = started(de := variant(), x := uniform_points(10, 2), objective=lambda x: np.zeros(len(x)))
    de.generation(search)
    np.testing.assert_array_equal(search.population.x, x)
    for cr in (0, *[0.5] * 5):
        de.update_memory(search, successes([0.5], [cr], [1]))
    de.update_memory(search, successes([0.9], [0.9], [np.inf]))
    assert de.memory[:2, :2].tolist() == [[0.5, TERMINAL], [0.5, 0.5]]
    assert de.pointer == 1
    np.testing.assert_array_equal(de.update_archive(search, np.array([3, 4, 3]), 14), x[3:5])
    assert len({*map(bytes, de.update_archive(search, np.arange(10), 6))}) == 6


def test_spacmas_distribution_against_the_plain_formulas():
    size, d = 21, 4
    search = started(de := LSHADESPACMA(), x := uniform_points(size, d), progress=0.3, budget=1000)
    cma, w = de.distribution, np.log(11) - np.log(np.arange(1, 11))
    w /= w.sum()
    nu, m, sigma, ps, pc, c = 1 / (w @ w), cma.mean.copy(), 0.5, np.zeros(d), np.zeros(d), np.eye(d)
    cc, cs, c1 = (4 + nu / d) / (d + 4 + 2 * nu / d), (nu + 2) / (d + nu + 5), 2 / ((d + 1.3) ** 2 + nu)
    cmu, ds = 2 * (nu - 2 + 1 / nu) / ((d + 2) ** 2 + nu), 1 + cs + 2 * max(0, np.sqrt((nu - 1) / (d + 1)) - 1)
    best = x[sphere(x).argsort()[:10]]
    for _ in range(4):
        search._evaluator.spent += size
        cma.update(search)
        (values, e), y, m = np.linalg.eigh(c), (best - m) / sigma, w @ best
        ps = (1 - cs) * ps + np.sqrt(cs * (2 - cs) * nu) * e / np.sqrt(values) @ e.T @ (w @ y)
        h = ps @ ps / (d * (1 - (1 - cs) ** (2 * search._evaluator.spent / size))) < 2 + 4 / (d + 1)
        pc = (1 - cc) * pc + h * np.sqrt(cc * (2 - cc) * nu) * w @ y
        c = (1 - c1 - cmu) * c + c1 * (np.outer(pc, pc) + (1 - h) * cc * (2 - cc) * c) + cmu * y.T * w @ y
        sigma *= np.exp(cs / ds * (np.linalg.norm(ps) / (2 * (1 - 1 / 16 + 1 / 336)) - 1))
        np.testing.assert_allclose(cma.covariance, c, rtol=1e-10)
        assert cma.sigma == pytest.approx(sigma, rel=1e-10)
    samples = (cma.sample(search, 50_000) - m) / sigma
    np.testing.assert_allclose(samples.T @ samples / 50_000, c, atol=0.03 * c.max())


def test_spacma_learns_the_share_of_de_and_goes_on_without_its_distribution():
    search = started(de := LSHADESPACMA(), uniform_points(4000, 2))
    f, _, _ = de.draw_settings(search)
    assert stats.kstest(f, "uniform", (0.45, 0.1)).pvalue > UNLIKELY
    assert stats.binomtest(de.is_sample.sum(), 4000).pvalue > UNLIKELY
    de.is_sample[:2] = True, False
    de.update_memory(search, successes([0.5] * 2, [0.5] * 2, [1, 3]))
    assert de.memory[0, 2] == pytest.approx(0.8 * 0.5 + 0.2 * 0.75)
    de.distribution.sigma = 1e-300
    for _ in range(2):
        de.generation(search)
    assert not de.distribution.is_on
    assert not de.is_sample.any()


@pytest.mark.parametrize(("dimension", "listed"), [(10, 2163), (30, 2745), (50, 3022), (100, 3401)])
def test_cnepsin_plans_the_generations_that_its_code_lists(dimension, listed):
    started(de := LSHADEcnEpSin(), uniform_points(18 * dimension, 2), budget=10_000 * dimension)
    assert abs(de._generations_planned - listed) <= 1


def test_cnepsin_turns_to_the_rule_that_it_has_not_used():
    search, constant = started(de := LSHADEcnEpSin(), uniform_points(8, 2), budget=2000), []
    search.evaluate = lambda points: np.full(len(points), np.inf)
    for _ in range(80):
        de.generation(search)
        constant.append((de.drawn_f == 0.5).all())
    assert constant[20:] == [sum(constant[g - 20 : g]) < 10 for g in range(20, 80)]


def test_cnepsin_crosses_along_the_axes_of_the_best_half():
    x = uniform_points(40, 3) * [1, 3, 9] @ stats.ortho_group.rvs(3, random_state=1)
    search = started(de := LSHADEcnEpSin(), x)
    de._in_eigenbasis, de.drawn_f, de.drawn_cr = True, np.ones(40), np.zeros(40)
    near = x[np.linalg.norm(x - x[sphere(x).argmin()], axis=1).argsort()[:20]]
    moves = (de.cross_over(search, x + 1) - x) @ np.linalg.eigh(np.cov(near.T))[1]
    assert (abs(moves) > 1e-9).sum(axis=1).tolist() == [1] * 40


@pytest.mark.parametrize("name", ["lshade-cnepsin", "mine.py:Mine"])
def test_every_table_says_that_cnepsin_stays_in_the_box(cli, name):
    Path("mine.py").write_text("from ibeta_bench.de import LSHADEcnEpSin\nclass Mine(LSHADEcnEpSin): pass")
    printed = cli("run", write_config(de=[name, "jso"], obl="none"), "--jobs", 1).stdout
    cli("report", "--no-figures")
    files = (Path("results/small/report", each).read_text() for each in ("fev.tex", "friedman.tex", "index.html"))
    assert all("stays inside the box" in text for text in (printed, *files))
    assert "stays inside the box" in cli("export", "results/small", "--to", "out").stderr
    assert "stays inside" not in cli("report", "--no-figures", "--algorithms", "jSO", "--control", "jSO").stdout


@pytest.mark.parametrize("base", [LSRTDE, NLSHADELBC])
def test_an_unmarked_hook_that_is_not_called_gets_a_warning_though_it_calls_super(base):
    class Mine(base):
        def choose_donors(self, search):
            return super().choose_donors(search)

    assert f"{base.__name__} never calls" in class_warnings(Mine)[0]
