"""Several settings, `algorithms` and sweeps, through the command line and through Python."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import SMALL, stored_runs, write_config
from scipy import stats

import ibeta_bench
from ibeta_bench.problems.cec.catalog import CEC2022
from ibeta_bench.report.rank_figures import effects

REPORT = Path("results/small/report")
FOUR = {"suite": ["cec2017", "cec2022"], "dimension": [10, 20, 30]}


def test_only_new_runs_are_computed_and_they_equal_those_of_separate_configs(cli):
    def computed(**changes):
        return int(cli("run", write_config(**changes), "--jobs", 1).stdout.split()[1])

    def listed(*rates):
        return {"obl": None, "algorithms": ["de-rand-1-bin", {"de": "de-rand-1-bin", "obl": swept(*rates)}]}

    def swept(*rates):
        return {"name": "ibetacobl", "jump_rate": list(rates)}

    assert [computed(), computed(dimension=[10, 30]), computed(**FOUR)] == [16, 16, 32]
    assert [computed(**FOUR, **listed(0.05)), computed(**FOUR, **listed(0.05, 0.5))] == [0, 32]
    for suite, dimension in (("cec2017", 10), ("cec2017", 30), ("cec2022", 10), ("cec2022", 20)):
        obl = ["none", "ibetacobl", {"name": "ibetacobl", "jump_rate": 0.5, "label": "x"}]
        cli("run", write_config(suite=suite, dimension=dimension, obl=obl), "--jobs", 1, "--out", "apart")
    assert stored_runs("apart/small") == stored_runs("results/small")


def test_the_summary_follows_from_its_settings(cli):
    config = write_config(**FOUR, functions="1-6", obl=["ibetacobl", "none", "qobl"])
    assert cli("run", config, "--dry-run").stdout.count("about") == 1
    cli("run", config, "--jobs", 1)
    assert "CEC 2022 at 20-D" in cli("report", "--no-figures").stdout
    summary = pd.read_csv(REPORT / "summary.csv", index_col="algorithm")
    folders = [REPORT / name for name in ("cec2017_d10", "cec2017_d30", "cec2022_d10", "cec2022_d20")]
    overall = summary[summary["dimension"] == "all"]
    counts = sum(pd.read_csv(folder / "wilcoxon.csv", index_col="algorithm") for folder in folders)
    assert counts["worse"].sum() > 0
    np.testing.assert_array_equal(overall.loc[counts.index, list(counts)], counts)
    means = pd.concat(pd.read_csv(f / "fev.csv").pivot(index="function", columns="algorithm")["mean"] for f in folders)
    means = means[overall.index].to_numpy(float)
    np.testing.assert_allclose(overall["mean_rank"], stats.rankdata(means, axis=1).mean(axis=0))
    assert overall["friedman_p"].iloc[0] == pytest.approx(stats.friedmanchisquare(*means.T).pvalue)
    expected = stats.wilcoxon(means[:, 1] - means[:, 0], zero_method="zsplit").pvalue
    assert pd.read_csv(REPORT / "signed_rank.csv")["p"][0] == pytest.approx(expected)
    assert all(f'href="{folder.name}/index.html"' in (REPORT / "index.html").read_text() for folder in folders)
    assert not (REPORT / "fev.csv").exists()
    cli("run", write_config(), "--jobs", 1)
    cli("report", "--no-figures")
    assert ((REPORT / "fev.csv").exists(), (REPORT / "summary.csv").exists(), folders[0].exists()) == (
        True,
        False,
        False,
    )


def test_complexity_export_and_import_of_a_study(cli):
    config = write_config(suite=["cec2014", "cec2022"], dimension=[10], obl="none")
    cli("run", config, "--jobs", 1)
    cli("complexity", config)
    assert "evaluations of F1." in (REPORT / "cec2022_d10/complexity.tex").read_text()
    assert ibeta_bench.load("results/small").complexity["suite"].tolist() == ["cec2014", "cec2022"]
    cli("export", "results/small", "--to", "files")
    cli("import", "files", "--into", "copy")
    columns = ["suite", "dimension", "function", "run", "fev"]
    pd.testing.assert_frame_equal(*(ibeta_bench.load(folder).runs[columns] for folder in ("copy", "results/small")))
    assert "8 already stored" in cli("import", "files", "--into", "results/small").stdout


def test_cec2022_files_have_the_competitions_layout_and_import_unchanged(cli):
    study = ibeta_bench.run({"suite": "cec2022", "dimension": 10, "functions": [1, 4], "de": "jso"}, jobs=1)
    cli("export", "results/study", "--to", "first")
    solved, unsolved = (np.loadtxt(f"first/Original_{function}_10.txt") for function in (1, 4))
    assert (solved.shape, set(solved[15]), set(unsolved[16])) == ((17, 30), {1e-8}, {200_000})
    np.testing.assert_array_equal(solved[:16] == 1e-8, np.array(CEC2022.checkpoints(10))[:, None] >= solved[16])
    curve = study.curves.query("function == 4 and run == 1").set_index("evaluations")["error"]
    assert curve[CEC2022.checkpoints(10)].tolist() == unsolved[:16, 0].tolist()
    cli("import", "first", "--into", "copy")
    cli("export", "copy", "--to", "second")
    assert all(path.read_bytes() == Path("second", path.name).read_bytes() for path in Path("first").iterdir())


def test_a_sweeps_table_and_figure(cli):
    sweep = {"name": "ibetacobl", "jump_rate": [0.5, 0.05], "period": np.array([2, 5, 10])}
    study = ibeta_bench.run(SMALL | {"name": "small", "obl": ["none", sweep]}, jobs=1)
    study.report()
    assert (REPORT / "parameters.csv").read_text().splitlines()[:3] == [
        "algorithm,parameter,value",
        "iBetaCOBL jump_rate=0.5 period=2,jump_rate,0.5",
        "iBetaCOBL jump_rate=0.5 period=2,period,2.0",
    ]
    assert (REPORT / "figures/sensitivity.pdf").read_bytes().startswith(b"%PDF")
    rates, periods, both = effects(study)
    ranks = study.friedman["mean_rank"][1:].to_numpy().reshape(2, 3)[::-1]
    assert (both.values, both.ranks.tolist()) == ([["0.05", "0.5"], ["2", "5", "10"]], ranks.tolist())
    np.testing.assert_allclose([*rates.ranks, *periods.ranks], [*ranks.mean(axis=1), *ranks.mean(axis=0)])


def test_run_and_load_in_a_script_without_a_guard(cli):
    Path("script.py").write_text("import ibeta_bench\nprint('once', len(ibeta_bench.run('small.yaml', jobs=2).runs))")
    write_config(dimension=[10, 30], obl=[{"name": "none", "label": "<b>"}, "obl"])
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "once 32\n"
    study = ibeta_bench.load("results/small")
    assert (
        ",".join(study.runs)
        == "suite,dimension,algorithm,de,obl,function,run,fev,evaluations,seconds,problem,value,violation,feterm,point,"
        "budget"
    )
    assert ",".join(study.curves) == "suite,dimension,algorithm,function,run,evaluations,error,budget"
    assert study.curves.query("evaluations == 1500")["error"].tolist() == study.runs["fev"].tolist()
    assert "<th>&lt;b&gt;</th>" in study._repr_html_()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (SMALL | {"runs": 0}, "the config: runs"),
        (SMALL | {"de": ibeta_bench.DE}, "Save it in a file"),
        ("smok", "smoke"),
    ],
)
def test_bad_input_from_python(cli, config, message):
    with pytest.raises(ValueError, match=message):
        ibeta_bench.run(config)


def test_settings_that_lack_an_algorithm_or_a_function(cli):
    Path("table.csv").write_text(
        "algorithm,dim,function,run,fev\nA,10,1,1,1.5\nB,10,1,1,2.5\nB,30,1,1,3.5\nC,50,1,1,4.5"
    )
    cli("import", "table.csv", "--into", "new", "--suite", "cec2017")
    assert "only the 0 of 3 problems" in cli("report", "new").stdout
    cli("run", write_config(**FOUR), "--functions", 20, "--jobs", 1)
    cli("report", "--no-figures")
    assert set(pd.read_csv(REPORT / "summary.csv")["suite"]) == {"cec2017", "all"}
