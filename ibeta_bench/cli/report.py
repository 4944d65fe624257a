"""`ibeta-bench report`."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibeta_bench.cli.common import BAD_INPUT, PATH, algorithms_option, figure_options, note, real
from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import PUBLISHED, RESULTS, experiments_in, is_published

if TYPE_CHECKING:
    from ibeta_bench.report.page import Entry


def _why_no_experiment(path: Path) -> str:
    hint = f"Did you mean {RESULTS / path}?" if experiments_in(RESULTS / path) else "Start with: ibeta-bench run quick"
    if path == RESULTS and experiments_in(PUBLISHED):
        hint += f"\nFor the paper's published runs: ibeta-bench report {PUBLISHED} --out paper-report"
    return f"{'no experiment is stored here' if path.exists() else 'no such folder'}. {hint}"


def _find_experiments(paths: tuple[Path, ...]) -> list[Path]:
    folders: dict[Path, Path] = {}
    for path in paths or (RESULTS,):
        if not (found := experiments_in(path)):
            raise InputError(f"{path}: {_why_no_experiment(path)}")
        folders |= {folder.resolve(): folder for folder in found}
    return list(folders.values())


def _write_overview(entries: list["Entry"], folder: Path, published: list[Path]) -> None:
    """Someone else's index.html is left alone."""
    from ibeta_bench.paper.page import paper_page
    from ibeta_bench.paper.runs import paper_comparisons
    from ibeta_bench.report.files import write_text
    from ibeta_bench.report.page import OVERVIEW_MARK, overview_page

    page = Path(os.path.normpath(folder / "index.html"))
    if page.exists() and OVERVIEW_MARK.encode() not in page.read_bytes():
        page = page.with_name("ibeta-bench-index.html")
    comparisons = paper_comparisons(published, note)
    write_text(
        page, paper_page(comparisons, entries, page.parent) if comparisons else overview_page(entries, page.parent)
    )
    click.echo(f"Overview: {page}")


@contextmanager
def _needing_to_write(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        raise InputError(
            f"{error.filename or folder}: {error.strerror}. Write the report elsewhere with --out DIR."
        ) from error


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
@figure_options
@click.option("--functions", metavar="1,3-30", help="Only these functions.")
@algorithms_option
@click.option("--exact", is_flag=True, help="Test and rank the numbers as stored, not at their resolution.")
@click.option("--out", type=PATH, metavar="DIR", help="Write here instead; for several experiments, to DIR/<name>/.")
@click.option("--tex-label", metavar="NAME", help="LaTeX labels are then tab:NAME:fev and so on.")
def report(
    paths: tuple[Path, ...],
    no_figures: bool,
    figure_format: str,
    out: Path | None,
    tex_label: str | None,
    **options: Any,
) -> None:
    """Write the tables, the figures and the page to <experiment>/report/.

    PATH is an experiment's folder or a folder of them; by default, results. With results/paper and --out, the page
    opens with the verdict on the paper's claims.
    """
    folders = _find_experiments(paths)
    if tex_label and len(folders) > 1:
        raise InputError("--tex-label: several experiments cannot share one label. Report them one at a time.")
    if not out and all(map(is_published, folders)):
        raise InputError(f"{folders[0]}: published runs are only read. Add --out DIR, such as --out paper-report.")
    places = [out and (out if len(folders) == 1 else out / folder.resolve().name) for folder in folders]
    if out and len(set(places)) < len(places):
        raise InputError("--out: two of the experiments have the same name. Report them one at a time.")
    from ibeta_bench.analysis.selection import Options
    from ibeta_bench.api import Experiment
    from ibeta_bench.report import page, terminal

    entries, reported = [], []
    for folder, place in zip(folders, places, strict=True):
        try:
            experiment = Experiment(folder, Options(**options), with_traces=not no_figures)
            with _needing_to_write(place or folder):
                index = experiment.report(place, None if no_figures else figure_format, tex_label)
        except InputError as error:
            # One bad experiment must not cost the others their reports.
            note(f"Error: {error}")
            continue
        shown = index if place else folder / index.parent.name / index.name
        if is_published(folder) and len(folders) > 1:
            click.echo(f"Report: {shown}")
            reported.append(folder)
        else:
            click.echo(terminal.summary(experiment, in_full=len(folders) == 1))
            click.echo(f"\nReport: {shown} (the CSV and LaTeX files are beside it)\n")
        for warning in experiment.stale:
            note(f"Warning: {warning}")
        for line in terminal.warning_lines(experiment.warnings):
            note(line)
        entries.append(page.overview_entry(experiment, index))
    if len(entries) > 1:
        _write_overview(entries, out or folders[0] / os.pardir, reported)
    if len(entries) < len(folders):
        raise SystemExit(BAD_INPUT)
