"""Writing an experiment's report folder."""

from pathlib import Path

import pandas as pd

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.exchange.spreadsheet import write_csv
from ibeta_bench.report import latex, page
from ibeta_bench.suites.catalog import Suite

REPORT_FOLDER = "report"
# What an earlier report may have left, and this one may not write again.
_OPTIONAL = (
    "CAVEATS.txt", "complexity.csv", "complexity.tex", "groups.tex",
    "figures/convergence_f[0-9][0-9].pdf", "figures/convergence.pdf", "figures/boxplots.pdf", "figures/ranks.pdf",
    "figures/ecdf.pdf",
)  # fmt: skip


def write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def write_complexity(table: pd.DataFrame, name: str, suite: Suite, dimension: int, folder: Path) -> str:
    """Returns the LaTeX."""
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(table, folder / "complexity.csv")
    tex = latex.complexity_tex(table, name, suite.at(dimension), suite.timed_function)
    write_text(folder / "complexity.tex", tex)
    return tex


def write_tables(comparison: Comparison, folder: Path) -> None:
    """The statistics, as CSV and LaTeX."""
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in _OPTIONAL:
        for stale in folder.glob(pattern):
            stale.unlink()
    for name in ("fev", "wilcoxon", "friedman", "groups"):
        write_csv(getattr(comparison, name), folder / f"{name}.csv")
    if comparison.caveats:
        # A CSV file has no place for a remark.
        write_text(folder / "CAVEATS.txt", "\n".join([*comparison.caveats, ""]))
    tables = {"friedman": latex.friedman_tex(comparison)}
    if comparison.rivals:
        tables["groups"] = latex.groups_tex(comparison)
    tables["fev"] = latex.fev_tex(comparison)
    for name, table in tables.items():
        write_text(folder / f"{name}.tex", table)
    if not comparison.complexity.empty:
        results = comparison.results
        tables["complexity"] = write_complexity(
            comparison.complexity, results.name, results.suite, results.dimension, folder
        )
    write_text(folder / "report.tex", latex.document(comparison, list(tables.values())))


def write_report(comparison: Comparison, folder: Path, with_figures: bool) -> Path:
    """Returns the page."""
    write_tables(comparison, folder)
    write_csv(comparison.results.runs, folder / "runs.csv")
    pictures = {}
    if with_figures:
        from ibeta_bench.report.figures import write_figures  # matplotlib is slow to import

        pictures = write_figures(comparison, folder / "figures")
    write_text(folder / "index.html", page.experiment_page(comparison, pictures))
    return folder / "index.html"
