"""What must hold for every DE with every OBL."""

from itertools import product

import numpy as np
import pytest
from searches import Recorder, run, sphere

from ibeta_bench import de, obl
from ibeta_bench.compiled.jit import KERNELS
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator

LOW, HIGH = np.array([-100, 0.1, -7.0]), np.array([100, 0.7, -3.0])
every_pair = pytest.mark.parametrize(("de_name", "obl_name"), list(product(de.VARIANTS, obl.VARIANTS)))


def pair(de_name, obl_name, **obl_parameters):
    return de.VARIANTS[de_name](), obl.VARIANTS[obl_name](**(obl_parameters if obl_name != "none" else {}))


def assert_sound(objective, evaluator, budget):
    assert len(objective.points) == evaluator.spent == budget
    assert ((objective.points >= LOW) & (objective.points <= HIGH)).all()


@every_pair
def test_budget_box_and_seed(de_name, obl_name):
    for budget in (1, 37, 251, 3001):
        first, again, other = Recorder(), Recorder(), Recorder()
        evaluator = run(*pair(de_name, obl_name), first, budget, LOW, HIGH)
        assert_sound(first, evaluator, budget)
        assert evaluator.best_value == sphere(first.points).min() == evaluator.trace[-1]
        run(*pair(de_name, obl_name), again, budget, LOW, HIGH)
        run(*pair(de_name, obl_name), other, budget, LOW, HIGH, seed=1)
        assert (first.points == again.points).all()
        assert (first.points != other.points).any()
    assert all(len(kernel.signatures) == 1 for kernel in KERNELS), "a kernel was compiled during a run"


@every_pair
@pytest.mark.parametrize("point", [LOW, HIGH, np.array([1, 0.3, -5])], ids=["low", "high", "inside"])
def test_a_population_that_collapses_to_one_point(de_name, obl_name, point):
    host, opposition = pair(de_name, obl_name, jump_rate=0.5, start=0)
    start = host.start

    def collapse_and_start(search):
        search.population.x[:], search.population.f[:] = point, sphere(point[None])
        start(search)

    host.start, objective = collapse_and_start, Recorder()
    assert_sound(objective, run(host, opposition, objective, 3000, LOW, HIGH), 3000)


@pytest.mark.parametrize(
    ("de_name", "obl_name"), list(product(sorted(set(de.VARIANTS) - {"edev", "edev-textbook"}), obl.VARIANTS))
)
@pytest.mark.parametrize("bounds", ["box", "population"])
def test_a_population_of_four(de_name, obl_name, bounds):
    objective, opposition = Recorder(), pair(de_name, obl_name, jump_rate=0.5, start=0, bounds=bounds)[1]
    assert_sound(objective, run(de.VARIANTS[de_name](population_size=4), opposition, objective, 1001, LOW, HIGH), 1001)


@every_pair
def test_an_objective_with_nan_and_infinity(de_name, obl_name):
    objective = Recorder(lambda x: np.select([x[:, 0] > 10, x[:, 0] < -10], [np.nan, np.inf], sphere(x)))
    evaluator = run(*pair(de_name, obl_name), objective, 3000, LOW, HIGH)
    assert_sound(objective, evaluator, 3000)
    assert evaluator.best_value < 30


@pytest.mark.parametrize("obl_name", sorted(set(obl.VARIANTS) - {"none"}))
def test_lshade_rsp_is_plain_for_three_quarters(obl_name):
    plain, opposed = Recorder(), Recorder()
    run(*pair("lshade-rsp", "none"), plain, 20_000, LOW, HIGH)
    run(*pair("lshade-rsp", obl_name, jump_rate=0.5), opposed, 20_000, LOW, HIGH)
    assert (plain.points[:15_000] == opposed.points[:15_000]).all()
    assert (plain.points[15_000:] != opposed.points[15_000:]).any()


def test_equal_population_sizes_start_from_the_same_points():
    firsts = []
    for names in (("de-rand-1-bin", "none"), ("edev", "ibetacobl"), ("jade", "qobl"), ("shade", "gobl")):
        run(*pair(*names), objective := Recorder(), 100, LOW, HIGH)
        firsts.append(objective.points)
    assert all((first == firsts[0]).all() for first in firsts)


@pytest.mark.parametrize("budget", [1, 7, 100, 101, 12_345])
def test_the_trace_is_the_running_minimum(budget):
    rng = np.random.default_rng(budget)
    objective = Recorder(lambda points: points[:, 0])
    evaluator = Evaluator(objective, 1, budget)
    with pytest.raises(BudgetSpent):
        while True:
            evaluator.evaluate(rng.random((rng.integers(1, 400), 1)) - evaluator.spent / budget)
    lowest = np.minimum.accumulate(objective.points[:, 0])
    assert evaluator.trace.tolist() == [lowest[max(1, budget * k // 100) - 1] for k in range(1, 101)]
    assert evaluator.best_point.tolist() == [lowest[-1]]


def test_checkpoints_and_feterm_are_exact_inside_a_batch():
    evaluator = Evaluator(lambda points: 300 + 0.9 ** points[:, 0], 1, 1000, [7, 333], optimum=300)
    assert evaluator.solved_at == 1000
    evaluator.evaluate(np.arange(1.0, 501)[:, None].copy())
    assert evaluator.solved_at == np.ceil(np.log(1e-8) / np.log(0.9))
    assert evaluator.best_at([7, 333, 1000]).tolist() == pytest.approx([300 + 0.9**7, 300, 300], rel=1e-15)
