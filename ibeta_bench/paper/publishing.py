"""From a store to the published runs."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.exchange.spreadsheet import write_csv
from ibeta_bench.report.figures import SettingFigures
from ibeta_bench.report.files import PUBLISHED_CURVES, write_tables, write_text
from ibeta_bench.report.rendering import rendered
from ibeta_bench.running.environment import describe_environment
from ibeta_bench.store.archive import read_archive, read_archives
from ibeta_bench.store.folders import RECORD_FILE, RUNS_FILE
from ibeta_bench.store.plugin_warnings import CODE_WARNINGS, RUN_WARNINGS
from ibeta_bench.store.results import RUN_COLUMNS, Results, load_results

_TOO_LONG_TO_KEEP = "report.tex", "statistics.tex"


def _write_record(record: dict[str, Any], folder: Path) -> None:
    write_text(folder / RECORD_FILE, json.dumps(record, indent=1) + "\n")


def write_archive(results: Results, folder: Path, provenance: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(results.runs[RUN_COLUMNS], folder / RUNS_FILE)
    facts = {"environments": results.environments, "config": results.setting.to_json()}
    if results.run_warnings:
        facts[RUN_WARNINGS] = results.run_warnings
    if results.code_warnings:
        facts[CODE_WARNINGS] = results.code_warnings
    _write_record(provenance | facts | {"identities": results.identities, "timings": results.timings}, folder)


def _plotted_functions(results: Results) -> range:
    """The paper plots these, for EDEV and LSHADE-RSP."""
    if not results.name.startswith(("edev", "lshade_rsp")):
        return range(0)
    return {"cec2013": range(10, 25, 2), "cec2017": range(5, 13)}[results.suite.name]


def _publish_times(results: Results, target: Path, stamp: dict[str, str]) -> None:
    if not (target / RECORD_FILE).exists() or read_archive(target).identities != results.identities:
        raise SystemExit(f"{results.name} has no runs, and none are published for its algorithms.")
    if list(results.timings) != results.labels:
        raise SystemExit(f"{results.name} has neither runs nor times. Give its `run` or `complexity` command again.")
    record = json.loads((target / RECORD_FILE).read_bytes())
    _write_record(
        record | {"timings": results.timings, "timed": stamp | {"environment": describe_environment()}}, target
    )


def _publish_runs(results: Results, target: Path, stamp: dict[str, str]) -> None:
    comparison = Comparison(results)
    if comparison.unfinished:
        raise SystemExit(f"{results.name} is unfinished. Give its `run` command again.")
    plotted, figures = _plotted_functions(results), SettingFigures(comparison, results.labels)
    if any(len(figures.quartiles.get(function, ())) < len(results.labels) for function in plotted):
        raise SystemExit(f"{results.name} lacks curves that the paper plots. Run those functions without --reuse.")
    write_archive(results, target, stamp | {"core_seconds": round(results.runs["seconds"].sum())})
    if plotted:
        (target / PUBLISHED_CURVES).write_bytes(rendered(figures.convergence(plotted).draw, "pdf"))


def _publish_settings(settings: list[Results], target: Path, stamp: dict[str, str]) -> None:
    """Publish each of several settings in a subfolder, and list those."""
    if any(Comparison(results).unfinished for results in settings):
        raise SystemExit(f"{target.name} is unfinished. Give its `run` command again.")
    for results in settings:
        _publish_runs(results, target / results.setting.folder_name, stamp)
    _write_record(stamp | {"settings": [results.setting.folder_name for results in settings]}, target)


def _write_short_tables(study: Study, folder: Path, prefix: str, is_summary: bool = False) -> None:
    write_tables(study, folder, prefix, is_summary)
    for name in _TOO_LONG_TO_KEEP:
        (folder / name).unlink(missing_ok=True)


def publish(folder: Path, published: Path, commit: str) -> Path:
    """Copy an experiment into `published`. For one that is there already, write the tables again."""
    target = folder
    if not (folder / RECORD_FILE).exists():
        settings = load_results(folder, with_traces=True)
        target = published / settings[0].name
        stamp = {"commit": commit, "archived": datetime.now(UTC).date().isoformat()}
        if len(settings) > 1:
            _publish_settings(settings, target, stamp)
        elif len(settings[0].runs):
            _publish_runs(settings[0], target, stamp)
        else:
            _publish_times(settings[0], target, stamp)
    comparisons = [Comparison(results) for results in read_archives(target)]
    has_several = len(comparisons) > 1
    _write_short_tables(Study(comparisons), target, target.name, is_summary=has_several)
    for comparison in comparisons if has_several else ():
        name = comparison.results.setting.folder_name
        _write_short_tables(Study([comparison]), target / name, f"{target.name}:{name}")
    return target
