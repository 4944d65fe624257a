"""A list of budgets: each is a setting with runs of its own, and no test pools them."""

from pathlib import Path

import pandas as pd
import pytest
from experiments import write_config

import ibeta_bench
from ibeta_bench.paper.publishing import publish

STUDY = {"de": ["de-rand-1-bin", "jso"], "obl": ["ibetacobl", "none"], "functions": [1, 5, 7], "runs": 3}
BUDGETS = ["50*D", 1500]


def run(name, **changes):
    return ibeta_bench.run({"name": name, "suite": "cec2017", "dimension": 10} | STUDY | changes, jobs=1)


def assert_same(part, whole):
    pd.testing.assert_frame_equal(part.reset_index(drop=True), whole.reset_index(drop=True))


@pytest.mark.parametrize("dimension", [10, [10, 30]])
def test_each_budget_gives_the_runs_and_the_tests_of_a_study_of_its_own(cli, dimension):
    together = run("together", budget=[500, 1500], dimension=dimension)
    for budget in (500, 1500):
        alone = run(f"alone{budget}", budget=budget, dimension=dimension)
        for name in ("fev", "opposition", "groups", "summary", "wilcoxon", "friedman", "signed_rank"):
            table = getattr(together, name)
            assert table.columns[-1] == "budget"
            assert_same(table[table["budget"] == budget], getattr(alone, name))
        assert list(together.runs.query("budget == @budget")["fev"]) == list(alone.runs["fev"])


def test_stored_runs_of_one_of_the_budgets_are_reused(cli):
    cli("run", write_config(**STUDY, budget=500), "--jobs", 1)
    assert (
        "Computed 36 runs; 36 already stored" in cli("run", write_config(**STUDY, budget=BUDGETS), "--jobs", 1).output
    )
    assert "Computed 0 runs" in cli("run", write_config(**STUDY, budget="150*D"), "--jobs", 1).output


def test_the_report_has_a_folder_for_each_budget(cli):
    cli("run", write_config(**STUDY, budget=BUDGETS), "--jobs", 1)
    cli("report", "results/small")
    report = Path("results/small/report")
    assert sorted(path.parent.name for path in report.glob("*/runs.csv")) == ["cec2017_d10_b1500", "cec2017_d10_b500"]
    assert set(pd.read_csv(report / "cec2017_d10_b500/runs.csv")["evaluations"]) == {500}
    assert pd.read_csv(report / "summary.csv").columns[-1] == "budget"
    assert (report / "figures/budgets.pdf").exists()


def test_a_list_of_one_budget_changes_no_name(cli):
    cli("run", write_config(**STUDY, budget=[500], dimension=[10, 30]), "--jobs", 1)
    cli("report", "results/small", "--no-figures")
    assert Path("results/small/report/cec2017_d30/fev.csv").exists()


@pytest.mark.parametrize(
    ("budgets", "message"),
    [
        ([1000, "1e3"], "twice"),
        (["100*D", 1000], "are the same budget"),
        (list(range(1000, 1021)), "20"),
        ([], "budget"),
    ],
)
def test_a_bad_list_is_refused(cli, budgets, message):
    said = cli("run", write_config(budget=budgets), status=2).stderr
    assert "small.yaml" in said
    assert "budget" in said
    assert message in said


@pytest.mark.parametrize("budgets", ["[2,500, 7,250]", "[100*D, 1,000*D]"])
def test_a_comma_between_thousands_is_refused(cli, budgets):
    Path("a.yaml").write_text(f"suite: cec2017\ndimension: 10\nbudget: {budgets}\n")
    assert "may be one budget or two" in cli("run", "a.yaml", status=2).stderr
    Path("a.yaml").write_text("suite: cec2017\ndimension: 10\nbudget: [100, 200,1000,5000]\n")
    assert "5,000 evaluations" in cli("run", "a.yaml", "--dry-run").stdout


def test_published_budgets_are_loaded_and_reused(cli):
    config = write_config(**STUDY, budget=BUDGETS)
    cli("run", config, "--jobs", 1)
    published = publish(Path("results/small"), Path("published"), "abc")
    assert_same(ibeta_bench.load(published).summary, ibeta_bench.load("results/small").summary)
    assert "Computed 0 runs" in cli("run", config, "--out", "again", "--reuse", "published", "--jobs", 1).output


def test_a_replay_and_an_export_keep_the_budgets_apart(cli):
    config = write_config(**STUDY, budget=BUDGETS)
    cli("run", config, "--jobs", 1)
    steps = ibeta_bench.replay(config, functions=5, runs=1)
    assert steps.groupby("budget")["evaluations"].max().to_dict() == {500: 500, 1500: 1500}
    cli("export", "results/small", "--format", "cec", "--to", "out")
    assert len({path.parent for path in Path("out").rglob("*_5_10.txt")}) >= 2


def test_imports_know_every_budget_and_keep_their_own(cli):
    results = run("both", budget=[500, 1500])
    for budget in (500, 1500):
        own = results.runs[results.runs["budget"] == budget][["algorithm", "de", "obl", "function", "run", "fev"]]
        own.to_csv("own.csv", index=False)
        assert "added nothing" in cli("import", "own.csv", "--into", "results/both").output
    outside = own[own["algorithm"] == "jSO+Original"][["function", "run", "fev"]].assign(evaluations=2000)
    ibeta_bench.import_runs(outside, "results/both", label="Outside")
    results = ibeta_bench.load("results/both")
    assert set(results.runs.query("algorithm == 'Outside'")["budget"]) == {2000}
    assert set(results.fev.query("algorithm == 'Outside'")["budget"]) == {1500}


def test_a_recorded_column_named_budget_is_never_overwritten(cli):
    Path("mine.py").write_text(
        "from ibeta_bench.de import JSO\n"
        "class Mine(JSO):\n"
        "    def generation(self, search):\n"
        "        search.record('budget', 0.5)\n"
        "        super().generation(search)\n"
    )
    options = {"de": "mine.py:Mine", "obl": "none", "functions": [1], "runs": 1}
    assert ibeta_bench.replay(write_config(**options))["budget"].max() == 0.5
    assert "Rename yours" in cli("replay", write_config(**options, budget=BUDGETS), status=2).stderr
