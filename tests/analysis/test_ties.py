import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from experiments import import_errors
from scipy import stats

import ibeta_bench
from ibeta_bench.analysis.resolution import Precision, written_precision

RNG = np.random.default_rng(0)
# Spread out, and stuck in one local optimum up to rounding noise.
ERRORS = {function: RNG.lognormal(function - 8, 2, 51) for function in range(1, 16)} | {
    function: RNG.lognormal(4, 2) + RNG.normal(0, 1e-13, 51) for function in range(16, 31)
}


def written(label, form, errors=ERRORS):
    return {(label, function): [float(form % error) for error in sample] for function, sample in errors.items()}


@pytest.mark.parametrize("zero_below", [0, 1e-8])
@pytest.mark.parametrize(
    "forms",
    [
        ["%.1g"],
        ["%.3g"],
        ["%.6g"],
        ["%.8e"],
        ["%.15g"],
        ["%.0f"],
        ["%.2f"],
        ["%.15f"],
        ["%.6g", "%.7g", "%.4f", "%.5f"],
    ],
    ids=" ".join,
)
def test_a_rounded_copy_equals_its_original_everywhere(cli, forms, zero_below):
    copies = {place: sample for form in forms for place, sample in written(form, form).items()}
    import_errors(cli, copies | written("original", "%r", {f: sample.tolist() for f, sample in ERRORS.items()}))
    for control in ("original", forms[0]):
        study = ibeta_bench.load("results/small", control=control, zero_below=zero_below)
        assert set(study.wilcoxon["equal"]) == {30}
        assert study.friedman["mean_rank"].nunique() == 1
        assert set(study.signed_rank["p"]) == {1}


def test_a_real_difference_stays_noise_goes_and_exact_shows_both(cli):
    stuck = ERRORS[20]
    import_errors(cli, {("A", 1): stuck, ("B", 1): stuck + 1e-6, ("A", 3): stuck, ("B", 3): stuck + 1e-12})
    import_errors(cli, written("C", "%.4g", {1: stuck, 3: stuck}))
    study = ibeta_bench.load("results/small")
    assert study.fev["sign"].tolist() == ["", "-", "=", "", "=", "="]
    assert study.fev["mean"][1] - study.fev["mean"][0] == pytest.approx(1e-6)
    assert "4 significant digits for C" in study._repr_html_()
    assert ibeta_bench.load("results/small", algorithms="A,B").friedman["mean_rank"].tolist() == [1.25, 1.75]
    assert "=" not in set(ibeta_bench.load("results/small", exact=True).fev["sign"])


def test_a_copy_that_was_rounded_with_the_optimum_added(cli):
    import_errors(cli, {("original", function): sample for function, sample in ERRORS.items()})
    raw = written("copy", "%.6g", {function: sample + 100 * function for function, sample in ERRORS.items()})
    import_errors(cli, raw, flags=["--values", "raw"])
    study = ibeta_bench.load("results/small")
    assert (study.wilcoxon["equal"][0], study.friedman["mean_rank"].tolist()) == (30, [1.5, 1.5])


@pytest.mark.parametrize(
    ("errors", "precision"),
    [
        ([0, 100, 200, 1e-8], None),
        ([200, 1000, 1250, 12.5], None),
        ([0.1 + 0.2, 5.5], None),
        ([0.994959, 229.284, 100, 12.5], Precision(6, False)),
        ([0.01, 229.28, 12.5], Precision(2, True)),
    ],
)
def test_the_precision_is_read_from_the_numbers(errors, precision):
    assert written_precision(np.array(errors, float)) == precision


def import_text(cli, label, errors, form):
    rows = [f"{label},{f},{run},{form % error}\n" for f in errors for run, error in enumerate(errors[f], 1)]
    Path("errors.csv").write_text("algorithm,function,run,fev\n" + "".join(rows))
    return cli("import", "errors.csv", "--into", "results/small", "--suite", "cec2017", "--dimension", 10).stdout


def forget_precisions():
    """As version 0.2.0 stored its imports."""
    with closing(sqlite3.connect("results/small/store.sqlite")) as db, db:
        db.execute("UPDATE algorithms SET identity = json_remove(identity, '$.precision')")


def test_a_third_source_does_not_round_a_solved_run_up(cli):
    functions = range(1, 6)
    import_errors(
        cli, {("A", f): [0.0] * 9 for f in functions} | {("B", f): RNG.uniform(7e-9, 9e-9, 9) for f in functions}
    )
    import_text(cli, "C", {f: RNG.uniform(1, 900, 9) for f in functions}, "%.8f")
    assert ibeta_bench.load("results/small").friedman["mean_rank"].tolist() == [1.5, 1.5, 3]


@pytest.mark.parametrize("old_store", [False, True])
def test_a_selection_does_not_change_the_precision(cli, old_store):
    import_errors(cli, {("A", 5): ERRORS[5], ("A", 25): [387.51 + 1e-12] * 51})
    import_text(cli, "B", {5: ERRORS[5], 25: [387.5] * 51}, "%.6g")
    if old_store:
        forget_precisions()
    assert ibeta_bench.load("results/small").fev["sign"].tolist() == ["", "=", "", "+"]
    assert ibeta_bench.load("results/small", functions=[25]).fev["sign"].tolist() == ["", "+"]


@pytest.mark.parametrize("old_store", [False, True])
@pytest.mark.parametrize("form", ["%g", "%r"])
def test_a_few_round_numbers_show_no_precision(cli, old_store, form):
    import_errors(cli, {("A", 21): RNG.uniform(210, 220, 9), ("B", 21): RNG.uniform(230, 240, 9)})
    import_text(cli, "C", {21: [200.0] * 8 + [1000.0]}, form)
    if old_store:
        forget_precisions()
    assert ibeta_bench.load("results/small").friedman["mean_rank"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(("form", "precision"), [("%.3f", "3 decimals"), ("%.5e", "6 significant digits")])
def test_the_precision_is_taken_from_the_text_and_stored(cli, form, precision):
    import_errors(cli, {("A", 21): [200.0001 + 1e-12] * 9, ("A", 22): [100.02 + 1e-12] * 9})
    assert precision in import_text(cli, "B", {21: [200] * 9, 22: [100] * 9}, form)
    assert ibeta_bench.load("results/small").fev["sign"].tolist() == ["", "=", "", "+"]


@pytest.mark.parametrize("zero_below", [0, 1e-8])
def test_equal_differences_tie_in_the_signed_rank_test(cli, zero_below):
    tenths = np.array([(1, 3), (5, 3), (7, 9), (2, 5), (9, 6), (1, 2), (4, 8), (7, 6)])
    import_errors(cli, {(label, f): [pair[k] / 10] for k, label in enumerate("AB") for f, pair in enumerate(tenths, 3)})
    (row,) = ibeta_bench.load("results/small", zero_below=zero_below).signed_rank.itertuples()
    expected = stats.wilcoxon(tenths[:, 1] - tenths[:, 0], zero_method="zsplit")
    assert (row.r_minus, row.p) == pytest.approx((expected.statistic, expected.pvalue))


def test_numbers_that_were_rounded_and_then_saved_with_more_digits(cli):
    rounded = {function: [float(f"{error:.4g}") for error in ERRORS[function]] for function in (9, 10)}
    assert "4 significant digits" in import_text(cli, "A", rounded, "%.7e")


def test_a_solved_run_that_its_source_rounded_up_still_ties(cli):
    solved = RNG.uniform(7e-9, 9e-9, 20)
    import_errors(cli, {("A", 1): solved, ("B", 1): [0.0] * 20})
    import_text(cli, "C", {1: solved, 5: [12.5]}, "%.8f")
    assert ibeta_bench.load("results/small", functions=[1]).fev["sign"].tolist() == ["", "=", "="]
