"""`ibeta-bench report`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ibeta_bench.cli.common import BAD_INPUT, PATH, note, real
from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import RECORD_FILE, RESULTS, experiments_in

if TYPE_CHECKING:
    from ibeta_bench.report.page import Entry


def _why_no_experiment(path: Path) -> str:
    if (path / RECORD_FILE).exists() or any(path.glob(f"*/{RECORD_FILE}")):
        return "these are published runs, which have their tables already. Give the folder to `ibeta-bench claims`."
    hint = f"Did you mean {RESULTS / path}?" if experiments_in(RESULTS / path) else "Start with: ibeta-bench run quick"
    return f"{'no experiment is stored here' if path.exists() else 'no such folder'}. {hint}"


def _find_experiments(paths: tuple[Path, ...]) -> list[Path]:
    folders: dict[Path, Path] = {}
    for path in paths or (RESULTS,):
        if not (found := experiments_in(path)):
            raise InputError(f"{path}: {_why_no_experiment(path)}")
        folders |= {folder.resolve(): folder for folder in found}
    return list(folders.values())


def _write_overview(entries: list["Entry"], folders: list[Path]) -> None:
    """Beside the first experiment. Someone else's index.html is left alone."""
    from ibeta_bench.report.files import write_text
    from ibeta_bench.report.page import OVERVIEW_MARK, overview_page

    page = Path(os.path.normpath(folders[0] / os.pardir / "index.html"))
    if page.exists() and OVERVIEW_MARK.encode() not in page.read_bytes():
        page = page.with_name("ibeta-bench-index.html")
    write_text(page, overview_page(entries, page.parent))
    click.echo(f"Overview: {page}")


@click.command()
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH...]")
@click.option("--control", metavar="LABEL", help="The algorithm that the others are tested against.")
@click.option(
    "--alpha",
    type=real(lambda alpha: 0 < alpha < 1, "between 0 and 1"),
    default=0.05,
    show_default=True,
    metavar="A",
    help="The significance level.",
)
@click.option(
    "--zero-below",
    type=real(lambda error: error >= 0, "0 or more"),
    metavar="E",
    help="Errors below E count as 0.  [default: the config's]",
)
@click.option("--no-figures", is_flag=True, help="Write the tables and the page alone, which is quicker.")
def report(
    paths: tuple[Path, ...], control: str | None, alpha: float, zero_below: float | None, no_figures: bool
) -> None:
    """Write the tables, the figures and the page to <experiment>/report/.

    PATH is an experiment's folder or a folder of them; by default, results.
    """
    folders = _find_experiments(paths)
    from ibeta_bench.analysis.comparison import Comparison
    from ibeta_bench.report import files, page, terminal
    from ibeta_bench.store.results import load_results

    entries = []
    for folder in folders:
        try:
            comparison = Comparison(load_results(folder, with_traces=not no_figures), control, alpha, zero_below)
        except InputError as error:
            # One bad experiment must not cost the others their reports.
            note(f"Error: {error}")
            continue
        index = files.write_report(comparison, folder / files.REPORT_FOLDER, with_figures=not no_figures)
        click.echo(terminal.summary(comparison, with_errors=len(folders) == 1))
        click.echo(f"\nReport: {index} (the CSV and LaTeX files are beside it)\n")
        entries.append(page.overview_entry(comparison, index))
    if len(entries) > 1:
        _write_overview(entries, folders)
    if len(entries) < len(folders):
        raise SystemExit(BAD_INPUT)
