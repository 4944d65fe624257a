import numpy as np
import pytest
from experiments import import_errors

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
    assert "4 significant digits for C" in " ".join(repr(study).split())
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
        ([0.1 + 0.2, 5.5], None),
        ([0.994959, 229.284, 100, 12.5], Precision(6, False)),
        ([0.01, 229.28, 12.5], Precision(2, True)),
    ],
)
def test_the_precision_is_read_from_the_numbers(errors, precision):
    assert written_precision(np.array(errors, float)) == precision
