from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import import_errors

import ibeta_bench
from ibeta_bench.analysis.scores import u_points


def test_the_score_of_cec2017_by_hand(cli):
    for dimension, a, b in ((10, 0, 1e-9), (30, 2, 1), (50, 4, 8), (100, 10, 20)):
        assert not Path("results/small/report/scores.csv").exists()
        errors = {("A", 1): [a], ("B", 1): [b], ("A", 2): [50], ("B", 2): [0]}
        import_errors(cli, errors, dimension=dimension)
        cli("report", "--no-figures", "--exact", "--zero-below", 0)
    table = pd.read_csv("results/small/report/scores.csv")
    assert list(table) == ["suite", "algorithm", "score", "score1", "score2", "se", "sr"]
    np.testing.assert_allclose(
        table.iloc[:, 2:], [[100, 50, 50, 5.6, 1.25], [62.129, 26.415, 35.714, 10.6, 1.75]], 1e-4
    )
    assert "62.129" in Path("results/small/report/scores.tex").read_text()


def test_the_u_score_of_the_reports_example():
    order = np.array(list("PRQQRPQPRQPR"))
    places = [np.flatnonzero(order == name) + 0.0 for name in "PQR"]
    assert u_points(places, [np.zeros(4)] * 3) == u_points([np.zeros(4)] * 3, places) == [16, 18, 14]


def test_the_u_score_counts_pairs():
    errors, feterms = np.random.default_rng(0).integers(3, size=(2, 3, 9)).astype(float)
    runs = [list(zip(*pair, strict=True)) for pair in zip(errors, feterms, strict=True)]
    pairs = [[(a, b) for other in runs if other is not own for a in own for b in other] for own in runs]
    assert u_points(errors, feterms) == [sum((a < b) + (a == b) / 2 for a, b in each) for each in pairs]


@pytest.mark.parametrize("last_row", [[13] * 2, [200_000] * 2], ids=["row number", "budget"])
def test_what_stands_in_for_feterm_is_said(cli, last_row):
    curves = np.tile(np.r_[np.arange(12.0, 0, -1), [1e-8] * 4][:, None], 2)
    Path("files").mkdir()
    np.savetxt("files/True_1_10.txt", [*curves, [40_000, 50_237]])
    np.savetxt("files/Untrue_1_10.txt", [*curves, last_row])
    cli("import", "files", "--into", "results/small")
    study = ibeta_bench.load("results/small")
    assert study.scores["score"].tolist() == [3, 1]
    assert study.runs["fev"].tolist() == [0] * 4
    cli("report", "--no-figures")
    assert "Untrue has no true FEterm; the first checkpoint" in Path("results/small/report/scores.tex").read_text()
