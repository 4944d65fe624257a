"""A study with a sweep of long names, a plug-in and an optimiser that gives up."""

import json
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from experiments import ROOT, import_errors, write_config
from matplotlib import rc_context
from matplotlib.text import Text
from statsmodels.stats.multitest import multipletests

import ibeta_bench
from ibeta_bench.names import suggestion
from ibeta_bench.registry import REGISTRIES
from ibeta_bench.report import canvas, references
from ibeta_bench.report.figures import figures_of
from ibeta_bench.report.rank_figures import effects

PLUGINS = """
from ibeta_bench.de import LSHADE
class Mine(LSHADE):
    weight: float = 1
def quitter(problem, budget, rng):
    problem(rng.uniform(-100, 100, (budget // 4, problem.dimension)))
def broken(problem, budget, rng):
    assert problem([0] * problem.dimension) < 1e6
    return problem([0] * problem.dimension)
"""
SWEEP = {"name": "ibetacobl", "jump_rate": [0.01, 0.05], "diversity_threshold": [1e-6, 1e-3], "period": [5, 10]}
ALGORITHMS = [
    {"de": "jso", "obl": "qobl"},
    {"de": "de-rand-1-bin", "obl": SWEEP, "label": "Stochastic opposition with plain DE"},
    {"de": "mine.py:Mine", "weight": [1, 2], "memory_size": 5},
    {"de": "mine.py:Mine", "weight": [3, 4], "memory_size": 9},
    {"optimizer": "mine.py:quitter", "label": "Quitter\uffff"},
]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("project")).joinpath("mine.py").write_text(PLUGINS)
    ibeta_bench.run(write_config(folder, obl=None, algorithms=ALGORITHMS), folder / "results", jobs=1)
    return folder


@pytest.fixture
def study(project, cli):
    """In a copy of the whole project."""
    shutil.copytree(project, ".", dirs_exist_ok=True)
    return ibeta_bench.load("results/small")


def text(path):
    return Path(path).read_text(encoding="utf-8")


def test_an_edit_after_the_runs_is_named(cli, study):
    assert "edited" not in cli("report", "--no-figures").output
    Path("mine.py").write_text(PLUGINS + "# changed")
    assert "mine.py was edited" in cli("report", "--no-figures", "--out", "a").stderr
    assert "mine.py was edited" in text("a/index.html")
    assert "edited" not in cli("report", "--no-figures", "--algorithms", "jSO+QOBL").output
    with pytest.warns(UserWarning, match="was edited"):
        ibeta_bench.load("results/small")


def test_an_early_end_is_marked_wherever_it_is_ranked(cli, study):
    assert "Quitter\uffff ‡" in cli("report", "--no-figures", "--out", "a").stdout
    for name in ("friedman", "statistics", "fev", "groups", "signed_rank"):
        assert re.findall(r"(\S+) .\\ddag", text(f"a/{name}.tex"))[0].startswith("Quitter")
    assert "one used only 25 %" in text("a/CAVEATS.txt")


def test_figures_hold_whole_labels_and_no_title(study):
    with rc_context(canvas.SETTINGS):
        for name, plot in figures_of(study, is_summary=False).items():
            (figure := plot.draw()).draw_without_rendering()
            shown = "".join("".join(each.get_text().split()) for each in figure.findobj(Text))
            assert "CEC" not in shown
            assert "CEC 2017" in plot.caption
            assert name == "sensitivity" or all("".join(label.split()) in shown for label in study.labels[:-1])
            assert all(figure.bbox_inches.padded(0.01).contains(*corner) for corner in figure.get_tightbbox().corners())
            for legend, axes in product(figure.legends, figure.axes):
                assert legend.get_window_extent().y1 < axes.get_tightbbox().y0


def test_a_character_that_xml_forbids(study):
    study.report("a", "svg")
    assert all(len(ElementTree.parse(file).getroot()) for file in Path("a/figures").glob("*.svg"))
    assert "Quitter[U+FFFF]" in [cell.value for cell in openpyxl.load_workbook("a/tables.xlsx")["friedman"]["A"]]


def test_separate_sweeps_stay_apart(study):
    found = [(each.title, each.values) for each in effects(study) if each.names == ["weight"]]
    assert found == [("Mine memory_size=5", [["1", "2"]]), ("Mine memory_size=9", [["3", "4"]])]


def test_a_name_that_the_de_and_the_obl_share(cli):
    pairs = [([5, 10], 10), ([20, 40], 50)]
    algorithms = [
        {"de": {"name": "edev", "period": de}, "obl": {"name": "ibetacobl", "period": obl}} for de, obl in pairs
    ]
    results = ibeta_bench.run(write_config(obl=None, algorithms=algorithms, runs=1, budget=200), jobs=1)
    assert [(each.title, each.values) for each in effects(results)] == [
        ("EDEV+iBetaCOBL obl.period=10", [["5", "10"]]),
        ("EDEV+iBetaCOBL obl.period=50", [["20", "40"]]),
    ]


def test_two_whole_sweeps_of_the_same_parameters_and_one_with_a_default(cli):
    algorithms = [
        {"de": "de-rand-1-bin", "f": [0.3, 0.4], "cr": [0.1, 0.2]},
        {"de": "de-rand-1-bin", "f": [0.7, 0.9], "cr": [0.8, 0.9]},
        {"de": "jso", "population_size": [None, 50]},
    ]
    results = ibeta_bench.run(write_config(obl=None, algorithms=algorithms, runs=1, budget=200), jobs=1)
    assert [each.ranks.shape for each in effects(results)] == [(2,), (2,), (2, 2)] * 2 + [(2,)]


def test_a_sweep_with_a_gap_is_not_averaged(cli):
    de = {"name": "shade", "population_size": [10, 20], "memory_size": [2, 5]}
    labels = ibeta_bench.run(write_config(obl="none", de=de, runs=1, budget=200), jobs=1).labels
    (heat_map,) = effects(ibeta_bench.load("results/small", algorithms=labels[1:]))
    assert np.isnan(heat_map.ranks).tolist() == [[True, False], [False, False]]


def test_a_bibliography_of_the_users_stays(cli, study):
    assert (
        "stays"
        not in cli("report", "--no-figures", "--out", "a").stderr + cli("report", "--no-figures", "--out", "a").stderr
    )
    for name in ("references.bib", "settings.tex"):
        Path("a", name).write_text("mine")
    assert cli("report", "--no-figures", "--out", "a").stderr.count("so it stays") == 2
    assert text("a/references.bib") == text("a/settings.tex") == "mine"
    assert "brest2017" in text("a/ibeta-bench-references.bib")


def test_sizes_that_follow_from_the_dimension(cli):
    results = ibeta_bench.run(write_config(obl="none", de="nl-shade-lbc", runs=1, budget=300), jobs=1)
    assert results.settings["value"].tolist()[:2] == ["230", "200"]


def test_the_size_of_a_plugin_in_an_older_store_is_not_guessed(study):
    with closing(sqlite3.connect("results/small/store.sqlite")) as db, db:
        (settings,) = db.execute("SELECT value FROM facts WHERE name = 'settings'").fetchone()
        for entry in (settings := json.loads(settings))[0]["algorithms"]:
            del entry["parameters"]
        db.execute("UPDATE facts SET value = ? WHERE name = 'settings'", (json.dumps(settings),))
    sizes = ibeta_bench.load("results/small").settings.query("parameter == 'population_size'")
    assert set(sizes["value"]) == {"182", "100", "not stored"}


def test_settings_as_they_were_used(study):
    used = study.settings.set_index(["algorithm", "parameter"])["value"].to_dict()
    assert used["jSO+QOBL", "population_size"] == str(round(25 * 10**0.5 * np.log(10)))
    assert used["jSO+QOBL", "start"] == "0.75"
    assert used["jSO+QOBL", "p"] == "0.25"
    assert used["Mine weight=3", "population_size"] == "180"
    assert used["Mine weight=3", "memory_size"] == "9"


def test_settings_of_runs_that_are_older_than_the_table():
    used = ibeta_bench.load(ROOT / "results/paper/lshade_rsp_cec17_d50").settings
    used = used[used["algorithm"] == "iBetaCOBL"].set_index("parameter")["value"]
    assert used[["population_size", "p", "start"]].tolist() == [str(int(75 * 50 ** (2 / 3))), "0.085", "0.75"]


def test_a12_and_holm_against_independent_computations(cli):
    rng = np.random.default_rng(0)
    errors = {(label, f): rng.integers(0, 6, 7 + k) + k / 2 for k, label in enumerate("ABCD") for f in range(3, 12)}
    import_errors(cli, errors)
    results = ibeta_bench.load("results/small")
    for row in results.fev.query("algorithm != 'A'").itertuples():
        pairs = product(errors[row.algorithm, row.function], errors["A", row.function])
        assert row.a12 == pytest.approx(np.mean([(own < control) + (own == control) / 2 for own, control in pairs]))
    rivals = results.friedman[1:]
    assert rivals["p_holm"].tolist() == pytest.approx(multipletests(rivals["p"], method="holm")[1])
    assert results.runs[["feterm", "point"]].isna().all(axis=None)


def test_load_gives_the_best_point_and_feterm(cli):
    config = {"suite": "cec2022", "dimension": 10, "functions": 1, "runs": 2, "algorithms": ["jso"]}
    results = ibeta_bench.run(config, jobs=1)
    for run in results.runs.itertuples():
        assert ibeta_bench.problem("cec2022", 1, 10)(run.point) == run.value
        curve = results.curves[results.curves["run"] == run.run]
        assert ((curve["error"] < 1e-8) == (curve["evaluations"] >= run.feterm)).all()
    assert len(results.runs.drop_duplicates()) == 2


def test_references_are_those_that_were_used(study):
    found = set(re.findall(r"@\w+\{(\w+),", references.references(study)))
    tests = {"mann1947", "vargha2000", "wilcoxon1945", "garcia2010"}
    assert found == {"brest2017", "rahnamayan2007quasi", "storn1997", "choi2019", "tanabe2014", "cec2017", *tests}
    entries = re.findall(r"@\w+\{(\w+),", text(ROOT / "ibeta_bench/report/references.bib"))
    tests.add("piotrowski2025")
    assert {key for kind in references._SOURCES.values() for keys in kind.values() for key in keys} | tests == {
        *entries
    }
    assert all(references._SOURCES[kind].keys() == REGISTRIES[kind].keys() for kind in REGISTRIES)


def test_a_selection_keeps_its_colours(study):
    def styles(experiment):
        return figures_of(experiment, False)["boxplots"].draw.args[0].legend

    for label in study.labels[1:5]:
        assert (
            styles(ibeta_bench.load("results/small", algorithms=["jSO+QOBL", label])).items() <= styles(study).items()
        )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_two_reports_in_one_ieee_paper(cli, study):
    if subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode:
        pytest.skip("needs the journal's class")
    cli("report", "--out", "all")
    cli("report", "--out", "some", "--algorithms", "jSO+QOBL,Mine weight=1")
    files = sorted(path.as_posix() for path in Path().rglob("*.tex") if path.name != "report.tex")
    inputs = "".join(rf"Text.\input{{{file}}}\clearpage " for file in files)
    start = r"\documentclass[journal]{IEEEtran}\usepackage{booktabs,graphicx}\raggedbottom\begin{document}"
    Path("paper.tex").write_text(start + inputs + r"\end{document}")
    for _ in range(2):
        log = subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "paper"], text=True, errors="replace")
    assert re.findall("(?:Warning|Overfull|Underfull).*", log) == []
    assert "some/figures/ranks.pdf" in log.replace("\n", "")


def test_a_file_that_is_open_elsewhere_leaves_the_old_report_whole(cli, study, monkeypatch):
    def files():
        return {path: path.read_bytes() for path in Path("results/small/report").rglob("*") if path.is_file()}

    def refusing(source, target, replace=Path.replace):
        if source.name == "tables.xlsx":
            raise PermissionError(13, "used by another process")
        return replace(source, target)

    cli("report", "--no-figures")
    before = files()
    monkeypatch.setattr(Path, "replace", refusing)
    assert "tables.xlsx: cannot replace it" in cli("report", "--no-figures", "--functions", 1, status=2).stderr
    assert files() == before


def test_run_ends_with_the_result_or_with_the_failures(cli, study):
    assert "Friedman" not in cli("run", "small.yaml").stdout
    result = cli("run", write_config(obl=None, algorithms=["jso", {"optimizer": "mine.py:broken"}]), "-j1", status=1)
    assert "Mean rank" not in result.stdout
    assert "runs failed" in result.stderr


@pytest.mark.parametrize("name", ["jde", "sade", "pso", "ilshade", "mshade", "nl-shade-rsp", "lshade-epsin", "cobl"])
def test_another_algorithm_is_no_slip_of_typing(name):
    assert suggestion(name, [*REGISTRIES["de"], *REGISTRIES["obl"]], typos_only=True).startswith("Choose from")
