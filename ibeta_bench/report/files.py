"""Writing an experiment's report folder."""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ibeta_bench.analysis.caveats import FEW_FUNCTIONS
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.exchange.spreadsheet import write_csv
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.problems.suite import Suite
from ibeta_bench.report import extras, latex, opposition, page, tables, wording
from ibeta_bench.report.references import is_unedited, references
from ibeta_bench.report.replacing import replacing
from ibeta_bench.store.naming import setting_folder

if TYPE_CHECKING:
    from ibeta_bench.report.rendering import Plot

REPORT_FOLDER = "report"
_CAVEATS = "CAVEATS.txt"
_YOUNGER_NAMES = "settings", "references", "opposition", "centre_bias"
_OUR_MARKS = (
    *("algorithm,part,variant,", ":parameter-settings}", "\\figurefolder"),
    *("algorithm,host,function,p,", "Each algorithm against its own host on"),
    *("algorithm,near,far", "How much larger the errors are when the optimum is moved, on"),
)
_PREFIX = "ibeta-bench-"
PUBLISHED_CURVES = "convergence.pdf"
_TABLES = (
    "runs", "fev", "wilcoxon", "friedman", "groups", "signed_rank", "statistics", "complexity", "summary", "parameters",
    "scores", "solutions", "ert", "settings", "opposition", "centre_bias",
)  # fmt: skip
_OF_SOME_SETTINGS = "complexity", "solutions", "ert", "settings", "opposition", "centre_bias"
_FIGURES = (
    "convergence_f[0-9]*[0-9]",
    "convergence",
    "boxplots",
    "ranks",
    "ecdf",
    "sensitivity",
    "opposition",
    "budgets",
)
_WRITTEN = (
    *(_CAVEATS, "index.html", "report.tex", "tables.xlsx"),
    *(f"{name}.{kind}" for name in _TABLES for kind in ("csv", "tex")),
    *(f"figures/{name}.{kind}" for name in _FIGURES for kind in ("pdf", "png", "svg", "tex")),
)


def write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def old_report(folder: Path, is_own: bool) -> list[Path]:
    """What an earlier report left, since this one may not write it again. A folder of the user's keeps nearly all."""
    settings = [setting_folder(suite, each) for suite in SUITES.values() for each in suite.dimensions]
    with suppress(OSError):
        # Only the old page knows the folders of the user's own suites, and those of several budgets.
        settings += re.findall(r'href="([\w-]+)/index.html"', (folder / "index.html").read_text("utf-8", "replace"))
    places = filter(Path.is_dir, (folder, *(folder / name for name in settings)))
    found = (
        path for place in places for pattern in (_WRITTEN if is_own else [_CAVEATS]) for path in place.glob(pattern)
    )
    return [path for path in found if not _is_users(path)]


def _is_users(file: Path) -> bool:
    """Earlier releases did not write these names, so a paper's folder may have them. A bibliography may be edited."""
    is_younger_table = file.stem.removeprefix(_PREFIX) in _YOUNGER_NAMES and file.suffix in (".csv", ".tex", ".bib")
    if not (file.is_file() and (is_younger_table or file.match("figures/*.tex"))):
        return False
    text = file.read_text("utf-8", "replace")
    return not (is_unedited(text) if file.suffix == ".bib" else any(mark in text for mark in _OUR_MARKS))


def spare_users_files(draft: Path, folder: Path) -> Iterator[str]:
    """Rename the new files that would replace one of the user's, and tell of each."""
    for new in sorted(draft.rglob("*")):
        if _is_users(old := folder / new.relative_to(draft)):
            names = (f"{_PREFIX}{new.stem}{new.suffix}", f"{_PREFIX}{new.stem}-new{new.suffix}")
            name = new.rename(new.with_name(names[_is_users(old.with_name(names[0]))])).name
            yield f"{old} is not the report's own, so it stays. The report writes {name} instead."


def write_complexity(table: pd.DataFrame, prefix: str, subject: str, suite: Suite, caveat: str, folder: Path) -> None:
    with replacing(folder) as draft:
        write_csv(table, draft / "complexity.csv")
        write_text(draft / "complexity.tex", latex.complexity_tex(table, prefix, subject, suite.timed_function, caveat))


def _frames(study: Study, is_summary: bool) -> dict[str, pd.DataFrame]:
    """Each is a CSV file and a sheet."""
    first = study.comparisons[0]
    always = (
        {"summary": study.summary}
        if is_summary
        else {name: getattr(first, name) for name in ("fev", "wilcoxon", "friedman", "groups")}
    )
    if_any = {"signed_rank": study.signed_rank, "parameters": study.parameters, "scores": study.scores}
    if not study.has_several_budgets:
        if_any = {name: frame.drop(columns="budget", errors="ignore") for name, frame in if_any.items()}
    if is_summary:
        if_any |= {"opposition": study.opposition, "centre_bias": study.centre_bias}
    else:
        if_any |= {name: getattr(first, name) for name in _OF_SOME_SETTINGS}
    return always | {name: frame for name, frame in if_any.items() if len(frame)}


def _setting_tex(comparison: Comparison, prefix: str) -> Iterator[tuple[str, str]]:
    yield "friedman", latex.table_tex(tables.friedman(comparison), prefix, comparison.caveats)
    if comparison.rivals:
        yield "groups", latex.table_tex(tables.groups(comparison), prefix, comparison.caveats)
    unranked = [each for each in comparison.caveats if not each.startswith(FEW_FUNCTIONS)]
    yield "fev", latex.fev_tex(comparison, prefix)
    for name, found in (
        ("solutions", extras.solutions),
        ("ert", extras.expected_running_times),
        ("centre_bias", extras.centre_bias),
        ("settings", tables.settings),
    ):
        if floats := [latex.table_tex(table, prefix, unranked) for table in found(comparison)]:
            yield name, "\n".join(floats)
    if len(comparison.complexity):
        subject, function = wording.subject(comparison), comparison.results.suite.timed_function
        caveat = wording.python_cost(comparison.results.timed_identities)
        yield "complexity", latex.complexity_tex(comparison.complexity, prefix, subject, function, caveat)


def _remarks(study: Study) -> list[str]:
    return [*study.caveats, *study.stale, *study.warnings, *filter(None, [wording.early_ends(study, mark="")])]


def write_tables(study: Study, folder: Path, prefix: str, is_summary: bool = False) -> None:
    """As CSV and LaTeX: those of the study's one setting, or the summary. `prefix` starts the LaTeX labels."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in _frames(study, is_summary).items():
        write_csv(frame, folder / f"{name}.csv")
    # A CSV file has no place for a remark.
    (folder / _CAVEATS).unlink(missing_ok=True)
    if remarks := _remarks(study):
        write_text(folder / _CAVEATS, "\n".join([*remarks, ""]))
    small = {
        "summary": tables.named_by_budget(study, tables.verdicts) if is_summary else [],
        "signed_rank": tables.signed_ranks(study),
        "scores": tables.scores(study),
    }
    tex = {} if is_summary else dict(_setting_tex(study.comparisons[0], prefix))
    for name, found in small.items():
        tex[name] = "\n".join(latex.table_tex(table, prefix, study.caveats) for table in found)
    against_hosts = opposition.table(study)
    if against_hosts:
        tex["opposition"] = latex.table_tex(against_hosts, prefix, study.caveats_without_ranks)
    tex["statistics"] = "" if is_summary else latex.statistics_tex(study.comparisons[0], prefix)
    for name, text in tex.items():
        if text:
            write_text(folder / f"{name}.tex", text)
    write_text(folder / "report.tex", latex.document(f"{study.name}: {wording.subject(study)}", list(tex.values())))


def _write_workbook(study: Study, folder: Path, is_summary: bool) -> None:
    from ibeta_bench.report.workbook import write_workbook

    sheets = _frames(study, is_summary)
    if is_summary:
        sheets |= {name: frame for name in ("fev", "groups", *_OF_SOME_SETTINGS) if len(frame := getattr(study, name))}
    notes = [tables.about(study), *_remarks(study), wording.zero_rule(study)]
    notes += [tables.verdict(part).note for part in study.by_budget]
    bias_tables = [table for each in study.comparisons for table in extras.centre_bias(each)]
    notes += dict.fromkeys(
        table.note for table in [*tables.scores(study), opposition.table(study), *bias_tables] if table
    )
    notes += dict.fromkeys(filter(None, (wording.python_cost(c.results.timed_identities) for c in study.comparisons)))
    write_workbook(sheets | {"notes": pd.DataFrame({"note": notes})}, folder / "tables.xlsx")


def _copy_published_curves(archive: Path | None, folder: Path) -> str:
    """Returns the link to the copy, if there is one."""
    if not (archive and (archive / PUBLISHED_CURVES).exists()):
        return ""
    shutil.copyfile(archive / PUBLISHED_CURVES, folder / "figures" / PUBLISHED_CURVES)
    return f"figures/{PUBLISHED_CURVES}"


def write_figure_tex(path: Path, plot: "Plot", prefix: str) -> None:
    """Beside the figure at this path."""
    path.parent.mkdir(parents=True, exist_ok=True)
    text = latex.figure_tex(path.name, f"{prefix}:{path.stem}", plot.caption, plot.caveats, plot.is_wide)
    write_text(path.with_suffix(".tex"), text)


def write_report(study: Study, folder: Path, has_several: bool, figure_format: str | None, prefix: str) -> None:
    """With several settings, each gets a folder of its own beneath the summary. `prefix` starts the LaTeX labels."""
    parts = {folder: study}
    for each in study.comparisons if has_several else ():
        parts[folder / each.results.setting.folder_name] = Study([each], study.all_labels)
    summaries = {place: has_several and place == folder for place in parts}
    prefixes = {place: prefix if place == folder else f"{prefix}:{place.name}" for place in parts}
    for place, part in parts.items():
        write_tables(part, place, prefixes[place], summaries[place])
        _write_workbook(part, place, summaries[place])
        if not summaries[place]:
            write_csv(part.comparisons[0].results.runs, place / "runs.csv")
    write_text(folder / "references.bib", references(study))
    pictures: dict[Path, tuple[bytes, str]] = {}
    if figure_format:
        # matplotlib is slow to import.
        from ibeta_bench.report.figures import figures_of
        from ibeta_bench.report.rendering import render

        plots = {
            place / "figures" / f"{name}.{figure_format}": plot
            for place, part in parts.items()
            for name, plot in figures_of(part, summaries[place]).items()
        }
        for path, plot in plots.items():
            write_figure_tex(path, plot, prefixes[path.parent.parent])
        previews = render(plots, previewed=lambda path: not path.stem.startswith("convergence_"))
        pictures = {path: (png, plots[path].caption) for path, png in previews.items()}
    for place, part in parts.items():
        own = {path.name: picture for path, picture in pictures.items() if path.parent.parent == place}
        links = [each.name for each in list(parts)[1:]]
        curves = _copy_published_curves(part.comparisons[0].results.archive, place) if figure_format else ""
        html = page.summary_page(part, own, links) if summaries[place] else page.experiment_page(part, own, curves)
        write_text(place / "index.html", html)
