"""Each algorithm against its own host. SciPy and statsmodels are the references."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, import_errors, write_config
from scipy.stats import PermutationMethod, wilcoxon
from statsmodels.stats.multitest import multipletests

import ibeta_bench
from ibeta_bench.analysis.opposition import MOST_EXACT_PAIRS, opposition_table, paired_test
from ibeta_bench.report.opposition import table as table_of_hosts

TWO_HOSTS = {"de": ["de-rand-1-bin", "jso"], "obl": ["ibetacobl", "none"], "functions": [1, 5, 7], "runs": 12}
PLUGINS = """
from ibeta_bench.de import JSO
from ibeta_bench.obl import QOBL

class Mine(JSO):
    pass

class Jumping(QOBL):
    label = "Jumping"
"""


@pytest.mark.parametrize("seed", range(5))
def test_the_p_value_is_scipys_without_ties(seed):
    errors, hosts = np.random.default_rng(seed).random((2, 25)) + np.array([[0], [0.1]])
    p, helps = paired_test(errors, hosts, 1e-8)
    assert p == pytest.approx(wilcoxon(errors, hosts, method="exact").pvalue, rel=1e-12)
    assert helps == (wilcoxon(errors, hosts, alternative="less").pvalue < 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_tied_differences_give_the_p_of_all_permutations(seed):
    errors, hosts = np.random.default_rng(seed).integers(0, 5, (2, 11)).astype(float)
    expected = wilcoxon((errors - hosts)[errors != hosts], method=PermutationMethod(n_resamples=np.inf)).pvalue
    assert paired_test(errors + 1e-11, hosts, 1e-8)[0] == pytest.approx(expected, rel=1e-12)


def test_many_pairs_get_the_normal_approximation():
    errors, hosts = np.random.default_rng(0).integers(0, 50, (2, 2 * MOST_EXACT_PAIRS)).astype(float)
    assert paired_test(errors, hosts, 1e-8)[0] == pytest.approx(wilcoxon(errors, hosts, method="approx").pvalue)


def test_runs_are_paired_by_their_numbers():
    samples = {(1, "with"): np.arange(2.0, 10.0) - 0.1, (1, "without"): np.arange(1.0, 9.0)}
    runs = {(1, "with"): np.arange(2, 10), (1, "without"): np.arange(1, 9)}
    (row,) = opposition_table(samples, runs, {"with": "without"}, 1e-8, 0.05).itertuples()
    assert (row.p, row.sign) == (2 / 2**7, "+")


def test_a_report_sets_each_algorithm_against_its_host(cli):
    said = cli("run", write_config(**TWO_HOSTS, budget=6000), "--jobs", 1).stdout
    cli("report", "results/small")
    report = Path("results/small/report")
    table = pd.read_csv(report / "opposition.csv")
    errors = pd.read_csv(report / "runs.csv").pivot(index=["function", "run"], columns="algorithm", values="fev")

    assert list(table) == ["algorithm", "host", "function", "p", "p_holm", "sign"]
    assert dict(zip(table["algorithm"], table["host"], strict=True)) == {
        "DE/rand/1/bin+iBetaCOBL": "DE/rand/1/bin+Original",
        "jSO+iBetaCOBL": "jSO+Original",
    }
    for row in table.itertuples():
        gains = errors.loc[row.function, row.host] - errors.loc[row.function, row.algorithm]
        gains = gains[gains != 0]
        assert row.p == pytest.approx(wilcoxon(gains, method="exact").pvalue)
        direction = "+" if wilcoxon(gains, alternative="greater").pvalue < 0.5 else "-"
        assert row.sign == (direction if row.p < 0.05 else "=")
    for label, own in table.groupby("algorithm"):
        assert list(own["p_holm"]) == pytest.approx(multipletests(own["p"], method="holm")[1])
        counts = "/".join(str((own["sign"] == sign).sum()) for sign in "+=-")
        assert any(label in line and counts in line for line in said.partition("own host")[2].splitlines())
    assert list(ibeta_bench.load("results/small").opposition["p"]) == pytest.approx(list(table["p"]))
    assert (report / "opposition.tex").exists()
    assert (report / "figures/opposition.pdf").exists()
    assert "Does opposition help?" in (report / "index.html").read_text(encoding="utf-8")


def test_a_host_has_the_same_de_with_the_same_parameters(cli):
    Path("mine.py").write_text(PLUGINS)
    algorithms = [
        {"de": "mine.py:Mine", "label": "own"},
        {"de": "mine.py:Mine", "obl": "mine.py:Jumping", "label": "own with"},
        {"de": "jso", "obl": "qobl", "label": "without host"},
        {"de": {"name": "de-rand-1-bin", "cr": 0.9}, "label": "plain"},
        {"de": "de-rand-1-bin", "obl": "qobl", "label": "plain with"},
        {"de": {"name": "de-rand-1-bin", "cr": 0.5}, "obl": "qobl", "label": "other CR"},
    ]
    config = {"name": "own", "suite": "cec2017", "dimension": 10, "functions": [1], "runs": 2, "budget": 500}
    table = ibeta_bench.run(config | {"algorithms": algorithms}, jobs=1).opposition
    assert list(zip(table["algorithm"], table["host"], strict=True)) == [("own with", "own"), ("plain with", "plain")]


def test_values_and_imported_results_are_left_out(cli):
    config = {"name": "values", "suite": "engineering", "functions": [1], "runs": 2, "budget": 500}
    assert ibeta_bench.run(config | {"obl": ["qobl", "none"]}, jobs=1).opposition.empty
    import_errors(cli, {("iBetaCOBL", 1): [1.0, 2.0], ("Original", 1): [3.0, 4.0]})
    assert ibeta_bench.load("results/small").opposition.empty


def test_signs_that_rest_on_rounding_noise_are_counted():
    def helps_and_harms(**options):
        results = ibeta_bench.load(ROOT / "results/paper/cec17_d30", algorithms=["iBetaCOBL", "Original"], **options)
        return results, results.opposition["sign"]

    results, fine = helps_and_harms()
    _, coarse = helps_and_harms(zero_below=1e-8)
    tiny = ((fine != "=") & (fine != coarse)).sum()
    assert tiny > 1
    assert f"{tiny} rest on differences below 1e-8" in table_of_hosts(results).note
