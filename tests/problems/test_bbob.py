import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import write_config

import ibeta_bench

ioh = pytest.importorskip("ioh")
TARGETS = 10 ** (2 - np.arange(51) / 5)
WALK = """
import numpy as np

def walk(problem, budget, rng):
    best, log = np.zeros(problem.dimension), []
    for k in range(150):
        points = np.clip(best + 0.9**k * rng.normal(size=(4, len(best))), -5, 5)
        log += list(values := problem(points))
        best = points[values.argmin()] if values.min() == min(log) else best
    with open("log.txt", "a") as file:
        print(*log, file=file)
"""


@pytest.mark.parametrize(
    ("function", "instance", "dimension", "optimum", "value"),
    [(1, 1, 10, 79.48, 127.77406976), (15, 2, 20, 70.03, 1758.9219007778963), (21, 110, 40, 11.12, 92.63970015379975)],
)
def test_values_equal_those_of_coco(function, instance, dimension, optimum, value):
    problem = ibeta_bench.problem("bbob", function, dimension, instance=instance)
    assert problem.optimum == pytest.approx(optimum, rel=1e-13)
    assert problem(np.ones(dimension)) == pytest.approx(value, rel=1e-12)
    with pytest.raises(ValueError, match="takes shape"):
        problem(np.ones(3))


@pytest.fixture
def walked(cli):
    """The best error after each evaluation, for each of seven runs."""
    Path("mine.py").write_text(WALK)
    Path("study.yaml").write_text(
        "suite: bbob\ndimension: 2\nfunctions: 8\nruns: 7\nalgorithms: {optimizer: mine.py:walk}"
    )
    cli("run", "study.yaml", "--jobs", 1)
    optima = [ioh.get_problem(8, instance, 2).optimum.y for instance in (1, 2, 3, 4, 5, 101, 102)]
    return np.minimum.accumulate(np.loadtxt("log.txt")[-7:] - np.array(optima)[:, None], axis=1)


def test_ert_follows_from_every_evaluation_and_needs_no_ioh(cli, walked, monkeypatch):
    monkeypatch.setitem(sys.modules, "ioh", None)
    cli("report")
    missed = (walked[:, :, None] > TARGETS).sum(axis=1)
    successes, ert = (missed < 600).sum(axis=0), pd.read_csv("results/study/report/ert.csv")
    assert set(successes) > {0, 7}
    assert ert["successes"].tolist() == successes.tolist()
    with np.errstate(divide="ignore"):
        np.testing.assert_allclose(ert["ert"], np.minimum(missed + 1, 600).sum(axis=0) / successes)
    assert ibeta_bench.load("results/study").runs["fev"].tolist() == walked[:, -1].tolist()
    assert Path("results/study/report/figures/ecdf.pdf").exists()
    assert 'pip install "ioh' in cli("run", "study.yaml", status=2).stderr


def test_the_export_holds_true_errors_at_the_first_hits(cli, walked):
    assert "--format coco for BBOB" in cli("export", "results/study", "--to", "out", status=2).stderr
    cli("export", "results/study", "--to", "out", "--format", "coco")
    assert ", 5:600|" in (info := Path("out/walk/f8_d2.info").read_text())
    assert ", 102:600|" in info
    for block, errors in zip(Path("out/walk/f8_d2.dat").read_text().split("%")[1:], walked, strict=True):
        counts, _, found, _, _ = np.loadtxt(block.splitlines()[1:]).T
        assert found.tolist() == errors[counts.astype(int) - 1].tolist()
        assert {1, 600, *np.minimum((errors[:, None] > TARGETS).sum(axis=0) + 1, 600)} <= set(counts)


def test_a_replay_takes_the_runs_instance(cli):
    config = write_config(suite="bbob", dimension=3, functions=[15], runs=2, obl="ibetacobl")
    stored = ibeta_bench.run(config, jobs=1).runs["fev"].tolist()
    assert ibeta_bench.replay(config).groupby("run")["error"].last().tolist() == stored
