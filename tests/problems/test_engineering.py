import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT

import ibeta_bench
from ibeta_bench.de import JSO, LSRTDE
from ibeta_bench.errors import InputError
from ibeta_bench.obl import NoOpposition
from ibeta_bench.problems.keys import keys_of
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.run import run_search

REFERENCE = list(csv.DictReader((ROOT / "tests/data/engineering-values.csv").read_text().splitlines()))


def numbers(text):
    return np.array(text.split(), float)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['problem']}-{row['point']}")
def test_values_and_constraints_equal_the_reference(row):
    problem, x, expected = (
        ibeta_bench.problem("engineering", row["problem"]),
        numbers(row["x"]),
        float(row["objective"]),
    )
    assert problem(x) == pytest.approx(expected, rel=1e-11, abs=0 if expected else 1e-11)
    tolerance = 1e-8 if row["point"] == "best" else 1e-11
    assert problem.constraints(x) == pytest.approx(numbers(row["constraints"]), tolerance, tolerance, nan_ok=True)
    if row["point"] in ("low", "high"):
        assert [pair[row["point"] == "high"] for pair in problem.bounds] == x.tolist()
    if row["point"] == "best":
        assert (problem.constraints(x) <= 0).all()
        assert problem.optimum == pytest.approx(expected, rel=1e-12)


def test_keys_follow_debs_rules():
    values = np.array([-5.0, 1e59, -9, -9, -9, 0, np.nan, 0])
    g = np.array([[0, -1], [-1, -1], [5e-324, -1], [1, -7], [1, 1e-9], [np.inf, 0], [-1, -1], [np.nan, -1]], float)
    keys = keys_of(values, g)
    assert (np.diff(keys[:7]) > 0).all()
    assert keys[[0, 1, 3, 6, 7]].tolist() == [-5, 1e59, 2.0**349, np.inf, np.inf]


@pytest.mark.parametrize("number", range(1, 11))
def test_a_search_gets_the_keys_of_the_rounded_points(number):
    problem = ibeta_bench.problem("engineering", number)
    low, high = problem._search_box()
    points = np.vstack([low, high, np.random.default_rng(0).uniform(low, high, (200, len(low)))])
    np.testing.assert_array_equal(problem._evaluate(points), keys_of(problem(points), problem.constraints(points)))


@pytest.mark.parametrize("variant", [JSO, LSRTDE])
def test_the_kernels_of_many_generations_give_the_same_run(variant):
    problem = ibeta_bench.problem("engineering", "Pressure vessel")
    evaluators = Evaluator.of(problem, 5000), Evaluator(problem._evaluate, 4, 5000)
    for evaluator in evaluators:
        run_search(
            {"de": variant(), "obl": NoOpposition()}, problem._search_box(), evaluator, np.random.SeedSequence(0)
        )
    np.testing.assert_array_equal(evaluators[0].trace, evaluators[1].trace)


def test_lshade_reaches_the_best_known_designs_feasible_as_printed(cli):
    Path("study.yaml").write_text("suite: engineering\nfunctions: [welded-beam, pressure-vessel]\nde: l-shade")
    cli("run", "study.yaml", "--jobs", 1)
    cli("report", "--no-figures")
    solutions = pd.read_csv("results/study/report/solutions.csv", converters={"value": float})
    assert solutions["value"].tolist() == pytest.approx([6059.714335048436, 1.724852308597365], rel=1e-10)
    for row in solutions.itertuples():
        problem = ibeta_bench.problem("engineering", row.problem)
        assert problem(numbers(row.x)) == row.value
        assert (problem.constraints(numbers(row.x)) <= 0).all()
    assert solutions["x"][0].startswith("13 7 ")
    assert set(pd.read_csv("results/study/report/runs.csv")["evaluations"]) == {40_000}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("engineering", "sprng"), "Did you mean 'spring'"),
        (("engineering", 1, 30), "dimension 3"),
        (("cec17", 1), "needs"),
    ],
)
def test_bad_arguments_of_problem(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        ibeta_bench.problem(*arguments)
