from pathlib import Path

import pytest
from experiments import write_config

SCIPY = """
from scipy.optimize import differential_evolution

def f(problem, budget, rng):
    options = dict(vectorized=True, updating="deferred", polish=False, tol=0, seed=rng)
    differential_evolution({function}, problem.bounds, popsize={popsize}, **options)
"""


@pytest.mark.parametrize(
    ("function", "popsize", "count"),
    [("problem", 1, 1), ("lambda x: problem(list(x.T))", 1, 0), ("lambda x: problem(x.T)", 2, 0)],
    ids=["columns", "a list of points", "rows"],
)
def test_only_square_batches_get_a_warning(cli, function, popsize, count):
    Path("mine.py").write_text(SCIPY.format(function=function, popsize=popsize))
    config = write_config(obl=None, algorithms=[{"optimizer": "mine.py:f"}], functions=5, runs=2, budget=305)
    assert cli("run", config, "--jobs", 1).output.count("plug-in f sent only square batches") == count


@pytest.mark.parametrize("shapes", ["[(10, 10), (3, 10), (10, 10)]", "[10, 10]"])
def test_other_batches_and_single_points_get_none(cli, shapes):
    Path("mine.py").write_text(f"def f(problem, budget, rng):\n    for s in {shapes}: problem(rng.random(s))")
    config = write_config(obl=None, algorithms=[{"optimizer": "mine.py:f"}], functions=5, runs=1)
    assert "square" not in cli("run", config, "--jobs", 1).output
