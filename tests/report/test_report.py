import os
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from experiments import import_errors, write_config
from matplotlib import rc_context
from matplotlib.text import Text
from scipy import stats

import ibeta_bench
from ibeta_bench.obl import VARIANTS
from ibeta_bench.report import canvas, figures, page
from ibeta_bench.report.canvas import ErrorAxis
from ibeta_bench.report.styles import styles_for

REPORT = Path("results/small/report")
ODD_LABELS = ["a_b & 5% #1", r"\input{x} <b>$", "=1+1", "Çé–λ 算", "[x]--../y", "NA", "_under^~", "w" * 100]


def table(name):
    return pd.read_csv(REPORT / f"{name}.csv", converters={"fev": float}, keep_default_na=False, na_values=[""])


def text(name):
    return (REPORT / name).read_text(encoding="utf-8")


@pytest.fixture
def by_hand(cli):
    steps = np.arange(6.0)
    errors = {
        ("A", 1): steps / 1e10, ("B", 1): (1 + steps) / 1e9,
        ("A", 5): 47 + steps, ("B", 5): 10 + steps,
        ("A", 21): 100 + steps, ("B", 21): 200 + steps,
        ("A", 22): 100 + steps, ("B", 22): 200 + steps,
    }  # fmt: skip
    import_errors(cli, errors)


@pytest.fixture
def odd_labels(cli):
    names = list(VARIANTS)[:12]
    obls = [*({"name": name, "label": label} for name, label in zip(names, ODD_LABELS, strict=False)), *names[8:]]
    cli("run", write_config(obl=obls, functions="all", runs=2, budget=300), "--jobs", 1)


def test_the_tables_by_hand(cli, by_hand):
    output = cli("report", "--no-figures").stdout
    assert text("runs.csv").startswith(
        "algorithm,de,obl,function,run,fev,evaluations,seconds,problem,value,violation\n"
    )
    assert text("fev.csv").startswith("function,algorithm,runs,mean,std,median,best,worst,p,sign,feasible,a12\n")
    assert text("friedman.csv").startswith("algorithm,mean_rank,z,p,p_hochberg,significant,chi2,friedman_p,p_holm\n")
    assert text("wilcoxon.csv") == "algorithm,better,equal,worse\nB,1,1,2\n"
    assert text("groups.csv").splitlines()[1:] == ["B,unimodal,0,1,0", "B,multimodal,1,0,0", "B,composition,0,0,2"]
    assert table("friedman")["mean_rank"].tolist() == [5.5 / 4, 6.5 / 4]
    assert r"F5 & 4.95E+01 (1.87E+00) & \textbf{1.25E+01 (1.87E+00)} + \\" in text("fev.tex")
    assert r"+/=/- &  & 1/1/2 \\" in text("fev.tex")
    assert "1/1/2" in output
    assert table("runs")["fev"].min() == 0 < table("runs")["fev"].nsmallest(2).max() < 1e-8


@pytest.mark.parametrize(
    ("flags", "row"),
    [
        (["--zero-below", 0], "B,1,0,3"),
        (["--functions", "5-21"], "B,1,0,1"),
        (["--alpha", 0.001], "B,0,4,0"),
        (["--control", "b"], "A,2,1,1"),
    ],
)
def test_flags(cli, by_hand, flags, row):
    cli("report", "--no-figures", *flags)
    assert text("wilcoxon.csv").splitlines()[1] == row


@pytest.mark.parametrize(
    "flags",
    [
        ["--control", "C"],
        ["--algorithms", "A,C"],
        ["--functions", 2],
        ["--alpha", 1],
        ["--zero-below", "nan"],
        ["nowhere"],
        ["."],
    ],
)
def test_bad_flags(cli, by_hand, flags):
    assert "Error" in cli("report", *flags, status=2).stderr


def test_p_values_are_scipys(cli):
    cli("run", write_config(runs=9), "--jobs", 1)
    cli("report", "--no-figures")
    runs = table("runs").query("function == 5").groupby("algorithm")["fev"]
    expected = stats.mannwhitneyu(runs.get_group("Original"), runs.get_group("iBetaCOBL")).pvalue
    assert table("fev").iloc[-1]["p"] == pytest.approx(expected, rel=1e-14)


def test_an_unfinished_experiment_says_so_everywhere(cli):
    cli("run", write_config(), "--jobs", 1)
    with closing(sqlite3.connect("results/small/store.sqlite")) as db, db:
        db.execute("DELETE FROM runs WHERE function = 5 AND algorithm = (SELECT min(algorithm) FROM runs)")
    output = cli("report").stdout
    for content in (output, *map(text, ["fev.tex", "friedman.tex", "groups.tex", "index.html", "CAVEATS.txt"])):
        assert "Unfinished experiment: 12 of 16" in content
    assert "only the 1 function" in text("friedman.tex")
    assert "[4]" in text("fev.tex")
    assert sorted(table("friedman")["mean_rank"]) == [1, 2]
    cli("run", "small.yaml", "--jobs", 1)
    assert "Unfinished" not in cli("report", "--no-figures").stdout
    assert not list(REPORT.glob("figures/*")), "figures of the unfinished experiment were left behind"


def test_an_import_with_more_functions_leaves_the_experiment_finished(cli):
    cli("run", write_config(), "--jobs", 1)
    import_errors(cli, {("Theirs", function): np.arange(9) * np.pi for function in (1, 5, 7)})
    cli("report", "--no-figures")
    assert text("CAVEATS.txt").startswith("Incomplete: not every algorithm has runs on F7.")


def test_too_few_runs(cli):
    assert "Too few runs for any Wilcoxon test" in cli("run", write_config(runs=3), "--jobs", 1).stdout
    assert "Too few runs" not in cli("run", write_config(runs=4), "--jobs", 1).stdout


def test_one_algorithm_one_run_and_no_runs_at_all(cli):
    cli("complexity", write_config(obl="none", runs=1, functions=1))
    assert "0 of 1 planned run" in cli("report").stdout
    cli("run", "small.yaml", "--jobs", 1)
    cli("report")
    assert (len(table("fev")), len(table("friedman")), len(table("wilcoxon"))) == (1, 0, 0)


def test_figures(cli):
    cli("run", write_config(), "--jobs", 1)
    import_errors(cli, {("No trace", 1): [0, 0, 0], ("No trace", 5): [0, 1e-3, 1e200]})
    cli("report")
    names = {"ranks", "opposition", "ecdf", "convergence", "boxplots", "convergence_f01", "convergence_f05"}
    assert {path.stem for path in REPORT.glob("figures/*.pdf") if path.read_bytes().startswith(b"%PDF")} == names
    assert re.findall(r'src="(.{10})', text("index.html")) == ["data:image"] * 5
    assert "http" not in re.sub(r'src="[^"]*"', "", text("index.html"))


def test_zeros_lie_below_every_error():
    errors = np.array([0, 1e-13, 10])
    zero, least, most = ErrorAxis(errors).place(errors)
    assert (zero < least - 1, least, most) == (True, -13, 1)


def test_styles_differ_without_colour_and_stay_put():
    labels = [variant.label for variant in VARIANTS.values()]
    styles = styles_for([*labels, "Mine", "Yours"])
    assert len({style.marker for style in styles.values()}) == 16
    assert styles_for(["QOBL", "Mine", "iBetaCOBL"])["QOBL"] == styles["QOBL"]
    assert len(set(styles_for([f"variant {k}" for k in range(17)]).values())) == 17


def test_overview(cli):
    cli("run", write_config(), write_config(stem="a b#c"), "--jobs", 1)
    cli("report", "--no-figures")
    links = re.findall(r'href="\./(.*?)"', Path("results/index.html").read_text())
    assert links == ["a%20b%23c/report/index.html", "small/report/index.html"]


def test_no_label_becomes_a_formula_or_markup(cli, odd_labels):
    cli("report", "--no-figures")
    for name in ("runs", "fev", "wilcoxon", "friedman", "groups"):
        assert {"'=1+1", "NA"} < set(table(name)["algorithm"])
    assert "&lt;b&gt;$" in text("index.html")
    assert "<b>$" not in text("index.html")


def compile_cleanly(folder):
    line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    result = subprocess.run(line, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-2000:]
    assert re.findall("(?:Overfull|Float too large).*", result.stdout) == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_twelve_odd_labels_compile_and_fit_the_page(cli, odd_labels):
    cli("report", "--no-figures")
    compile_cleanly(REPORT)
    assert text("fev.tex").count(r"\caption") == 3
    if shutil.which("pdftotext"):
        printed = subprocess.check_output(["pdftotext", REPORT / "report.pdf", "-"], text=True)
        assert all(label in printed for label in (ODD_LABELS[0], ODD_LABELS[1], ODD_LABELS[2], ODD_LABELS[4]))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("journal", ["[journal]{IEEEtran}", "[5p]{elsarticle}", "[preprint,12pt]{elsarticle}"])
def test_tables_in_a_journals_class(cli, odd_labels, journal):
    if subprocess.run(["kpsewhich", journal.split("{")[1][:-1] + ".cls"], capture_output=True).returncode:
        pytest.skip("needs the journal's class")
    sweep = {"name": "ibetacobl", "jump_rate": [0.01, 0.05], "period": [5, 10]}
    study = write_config(stem="four", suite=["cec2017", "cec2022"], dimension=[10, 20, 30], obl=["none", sweep], runs=2)
    cli("run", study, "--jobs", 1)
    cli("report", "--no-figures")
    files = sorted(path.as_posix() for path in Path("results").rglob("*.tex") if path.name != "report.tex")
    inputs = "".join(rf"Text.\input{{{file}}}\clearpage " for file in files)
    start = rf"\documentclass{journal}\usepackage{{booktabs,graphicx}}\begin{{document}}"
    Path("report.tex").write_text(start + inputs + r"\end{document}")
    compile_cleanly(".")


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_page_in_a_browser(cli, tmp_path):
    obls = [{"name": "obl", "label": "<script>document.title='run'</script>"}, {"name": "none", "label": "$\\frac é"}]
    cli("run", write_config(obl=obls), "--jobs", 1)
    cli("report")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    # The sandbox cannot start as root, nor where AppArmor forbids it, as on GitHub's Ubuntu.
    if os.environ.get("CI") or (hasattr(os, "geteuid") and os.geteuid() == 0):
        flags.append("--no-sandbox")
    html = subprocess.check_output(
        ["chromium", *flags, (REPORT / "index.html").resolve().as_uri()], text=True, timeout=120
    )
    assert "<title>small: CEC 2017 at 10-D with DE/rand/1/bin</title>" in html
    assert "<th>$\\frac é</th>" in html
    assert re.findall("<h2.*?>(.*?)</h2>", html) == [
        "Verdict",
        "Errors",
        "Does opposition help?",
        "Signed-rank test",
        "Figures",
        "Config and versions",
    ]


def test_the_shared_de_is_named_wherever_the_experiment_is_described(cli):
    output = cli("run", write_config(de="jso", obl="none"), "--jobs", 1).stdout
    cli("report", "--no-figures")
    for content in (output, *map(text, ["fev.tex", "friedman.tex", "statistics.tex", "report.tex", "index.html"])):
        assert "CEC 2017 at 10-D with jSO" in content
    import_errors(cli, {("Theirs", 1): [0]})
    assert "with jSO (except Theirs)" in cli("report", "--no-figures").stdout
    assert " with " not in cli("run", write_config(de=["jso", "jade"]), "--jobs", 1).stdout.splitlines()[2]


def test_a_sign_against_the_means_is_marked_and_tiny_differences_are_counted(cli):
    noise = np.pi * np.arange(1, 21) / 100
    errors = {("A", 1): 2 + noise, ("B", 1): [*(1 + noise), 1e3], ("A", 3): noise / 1e12, ("B", 3): noise / 1e10}
    import_errors(cli, errors)
    cli("report", "--no-figures", "--zero-below", 0)
    assert re.findall(r"(F\d) .*dagger", text("fev.tex")) == ["F1"]
    assert "the sign disagrees with the means" in text("fev.tex")
    assert "Of the 2 signs + and -, 1 rests on differences below 1e-8" in text("index.html")
    assert text("fev.tex").startswith(r"\begin{table}[")


def test_functions_and_algorithms_can_be_left_out_and_the_report_put_elsewhere(cli):
    cli("run", write_config(functions="1-3"), "--jobs", 1)
    import_errors(cli, {("x, y", function): np.arange(9) * np.pi for function in (1, 3)})
    Path("paper").mkdir(), Path("paper/summary.tex").write_text("mine")
    output = cli(
        "report", "--functions", "1,3", "--algorithms", "x, y,original", "--out", "paper", "--figure-format", "svg"
    )
    assert "Incomplete" not in output.stdout and "Unfinished" not in output.stdout
    assert pd.read_csv("paper/fev.csv")["algorithm"].tolist() == ["Original", "x, y"] * 2
    assert "<svg" in Path("paper/figures/ranks.svg").read_text()
    assert (Path("paper/summary.tex").read_text(), REPORT.exists()) == ("mine", False)


def test_the_workbook_holds_numbers_as_numbers_and_labels_as_text(cli, odd_labels):
    cli("report", "--no-figures")
    book = openpyxl.load_workbook(REPORT / "tables.xlsx")
    assert book.sheetnames == [
        "fev",
        "wilcoxon",
        "friedman",
        "groups",
        "signed_rank",
        "settings",
        "opposition",
        "notes",
    ]
    _, labels, _, means, *_ = book["fev"].iter_cols(min_row=2)
    assert [cell.value for cell in labels[:8]] == ODD_LABELS
    assert [cell.value for cell in means] == pytest.approx(table("fev")["mean"].tolist(), rel=1e-14)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_figures_have_their_printed_size_and_hold_their_text(cli):
    sweep = {"name": "ibetacobl", "jump_rate": [0.3, 0.05], "period": [5, 10]}
    cli("run", write_config(functions="1-6", obl=["none", sweep]), "--jobs", 1)
    with rc_context(canvas.SETTINGS):
        for name, plot in figures.figures_of(ibeta_bench.load("results/small"), is_summary=False).items():
            (figure := plot.draw()).draw_without_rendering()
            is_wide = name in ("convergence", "boxplots", "sensitivity", "opposition")
            assert figure.get_figwidth() == (7.16 if is_wide else 3.5)
            assert min(each.get_fontsize() for each in figure.findobj(Text) if each.get_text()) >= 8
            assert all(figure.bbox_inches.padded(0.01).contains(*corner) for corner in figure.get_tightbbox().corners())
    assert list(map(canvas.grid_columns, (6, 8, 12, 28, 30))) == [3, 4, 4, 4, 5]


def test_an_overview_of_experiments_on_two_drives(tmp_path, monkeypatch):
    def relpath(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    monkeypatch.setattr(page.os.path, "relpath", relpath)
    assert (tmp_path / "a").as_uri() in page.overview_page([page.Entry("a", tmp_path / "a", "", [], [])], tmp_path)
