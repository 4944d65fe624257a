"""The functions against their formulas in Yao, Liu and Lin (1999), and the figure of bias against its definition."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import write_config
from scipy.optimize import rosen
from scipy.stats import gmean

import ibeta_bench

FORMULAS = [
    (100, lambda z: np.sum(z**2)),
    (10, lambda z: np.sum(abs(z)) + np.prod(abs(z))),
    (100, lambda z: np.sum(np.cumsum(z) ** 2)),
    (100, lambda z: np.max(abs(z))),
    (30, rosen),
    (5.12, lambda z: np.sum(z**2 - 10 * np.cos(2 * np.pi * z) + 10)),
    (32, lambda z: 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - np.exp(np.mean(np.cos(2 * np.pi * z)))),
    (600, lambda z: 1 + np.sum(z**2) / 4000 - np.prod(np.cos(z / np.sqrt(np.arange(1, len(z) + 1))))),
]
STUDY = {"suite": "center-bias", "dimension": 3, "functions": "all", "runs": 3, "budget": 1500, "obl": ["gobl", "none"]}


def shift_of(function, dimension, half_width):
    scattered = [(7919 * j * j + 104729 * j + 1299709) % 2001 / 1000 - 1 for j in range(1, dimension + 1)]
    shifts = np.zeros(dimension), np.full(dimension, -0.2), 0.8 * np.array(scattered)
    return half_width * shifts[(function - 1) // 8]


@pytest.mark.parametrize("dimension", [2, 7, 30, 100])
@pytest.mark.parametrize("function", range(1, 25))
def test_a_function_is_its_formula(function, dimension):
    half_width, formula = FORMULAS[(function - 1) % 8]
    shift = shift_of(function, dimension, half_width)
    problem = ibeta_bench.problem("centre-bias", function, dimension)
    points = np.random.default_rng(function).uniform(-half_width, half_width, (20, dimension))
    optimum = shift + (formula is rosen)

    assert np.array_equal(problem.bounds, [(-half_width, half_width)] * dimension)
    assert problem(points) == pytest.approx([formula(point - shift) for point in points], rel=1e-12)
    assert abs(optimum).max() < half_width
    assert 0 <= problem(optimum) < 1e-12


def test_the_figure_is_the_geometric_mean_of_the_ratios_of_the_mean_errors(cli):
    cli("run", write_config(**STUDY), "--jobs", 1)
    cli("report", "results/small", "--no-figures")
    runs = pd.read_csv("results/small/report/runs.csv")
    table = pd.read_csv("results/small/report/centre_bias.csv", index_col="algorithm")

    assert list(table) == ["near", "far"]
    for label, own in runs.groupby("algorithm"):
        errors = own["fev"].where(own["fev"] >= 1e-8, 0)
        centred, near, far = errors.groupby(own["function"]).mean().clip(lower=1e-8).to_numpy().reshape(3, 8)
        assert list(table.loc[label]) == pytest.approx([gmean(near / centred), gmean(far / centred)], rel=1e-12)
    coarse = ibeta_bench.load("results/small", zero_below=1e9).centre_bias
    assert coarse[["near", "far"]].to_numpy() == pytest.approx(1)
    assert "variation of his test" in Path("results/small/report/centre_bias.tex").read_text()


def test_a_study_that_lacks_a_group_says_so(cli):
    message = "There is no figure of centre bias for far"
    assert message in cli("run", write_config(**STUDY | {"functions": [1, 2, 9, 19]}), "--jobs", 1).stderr
    results = ibeta_bench.load("results/small")
    assert any(message in caveat for caveat in results.caveats)
    assert results.centre_bias["far"].isna().all()
    assert results.centre_bias["near"].notna().all()


def test_the_rules_of_the_suite(cli):
    Path("a.yaml").write_text("suite: centre-bias\ndimension: 101\n")
    assert "2 to 100" in cli("run", "a.yaml", status=2).stderr
    Path("a.yaml").write_text("suite: centre-bias\ndimension: 100\n")
    plan = cli("run", "a.yaml", "--dry-run").output
    assert "24 functions x 20 runs" in plan
    assert f"{24 * 20 * 50_000:.2g} evaluations" in plan
