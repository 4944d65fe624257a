import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, differential_evolution, rosen

from ibeta_bench import minimize

QUICK = {"de": "jso", "obl": None, "budget": 6000, "seed": 1}
DISC = NonlinearConstraint(lambda x: x @ x, -np.inf, 1)


@pytest.mark.parametrize("constraints", [DISC, LinearConstraint([[1, 1]], -np.inf, 1.2), [DISC, Bounds([0, 0], 0.7)]])
def test_constraints_give_scipys_answer(constraints):
    ours = minimize(rosen, [(-2, 2)] * 2, constraints=constraints, **QUICK)
    scipys = differential_evolution(rosen, [(-2, 2)] * 2, constraints=constraints, seed=1, tol=1e-9, polish=False)
    assert ours.fun == pytest.approx(scipys.fun, rel=1e-6)
    assert ours.fun == rosen(ours.x) == ours.history[-1, 1]
    assert ours.success
    assert ours.maxcv == 0


def test_integers_are_whole_and_equally_likely():
    seen = []
    options = QUICK | {"de": {"name": "de-rand-1-bin", "population_size": 6000}}
    found = minimize(lambda x: seen.append(x) or x.sum(), [(-0.5, 2.7), (0, 1)], integrality=[True, False], **options)
    values, counts = np.unique(np.array(seen)[:, 0], return_counts=True)
    assert values.tolist() == [0, 1, 2]
    assert counts.min() > 1850
    assert found.x[0] == 0


def test_no_feasible_point_is_no_success_and_no_key_shows(capsys):
    energies = []

    def watch(intermediate_result):
        energies.extend(intermediate_result.population_energies)

    found = minimize(sum, [(1, 2)] * 2, constraints=DISC, callback=watch, disp=True, **QUICK)
    assert not found.success
    assert [found.fun, found.maxcv] == pytest.approx([2, 1])
    assert found.history.shape == (0, 2)
    assert set(energies) == {np.inf}
    assert "f(x) = 2 (infeasible)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"constraints": NonlinearConstraint(sum, 1, 1)}, "equality"),
        ({"constraints": lambda x: x[0] < 1}, "not True or False"),
        ({"constraints": lambda x: [0.0] * int(1 + x[0])}, "as many numbers"),
        ({"integrality": [True] * 3}, "each of the 2"),
    ],
)
def test_bad_constraints_are_refused(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        minimize(sum, [(0, 2)] * 2, **options, **QUICK)
