"""From a store to the published runs, and back."""

import json
from datetime import UTC, datetime
from pathlib import Path

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.config.bundled import find_config
from ibeta_bench.config.reader import load_config
from ibeta_bench.paper.archive import read_archive, write_archive, write_record
from ibeta_bench.report.figures import SettingFigures
from ibeta_bench.report.files import write_tables
from ibeta_bench.report.rendering import rendered
from ibeta_bench.running.environment import describe_environment
from ibeta_bench.running.runner import record_config
from ibeta_bench.store.database import writing
from ibeta_bench.store.folders import RECORD_FILE
from ibeta_bench.store.records import Run
from ibeta_bench.store.results import Results, load_results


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
    write_record(
        record | {"timings": results.timings, "timed": stamp | {"environment": describe_environment()}}, target
    )


def _publish_runs(results: Results, target: Path, stamp: dict[str, str]) -> None:
    comparison = Comparison(results)
    if comparison.unfinished:
        raise SystemExit(f"{results.name} is unfinished. Give its `run` command again.")
    write_archive(results, target, stamp | {"core_seconds": round(results.runs["seconds"].sum())})
    if plotted := _plotted_functions(results):
        drawing = SettingFigures(comparison).convergence(plotted)
        (target / "convergence.pdf").write_bytes(rendered(drawing, "pdf"))


def publish(folder: Path, published: Path, commit: str) -> Path:
    """Into `published`. For an experiment that is there already, it writes the tables again."""
    target = folder
    if not (folder / RECORD_FILE).exists():
        (results,) = load_results(folder, with_traces=True)
        target = published / results.name
        write = _publish_runs if len(results.runs) else _publish_times
        write(results, target, {"commit": commit, "archived": datetime.now(UTC).date().isoformat()})
    write_tables(Study([Comparison(read_archive(target))]), target, target.name)
    return target


def resume(archive: Path, into: Path) -> int:
    """Start a store from published runs, and count them. Those whose curves the paper plots are left to do again."""
    published, config = read_archive(archive), load_config(find_config(name := archive.name))
    if published.identities != {each.label: each.identity for each in config.algorithms}:
        raise SystemExit(f"The published runs of {name} are not those of its config. Run it from the start.")
    keys = {each.label: each.key for each in config.algorithms}
    runs = published.runs[~published.runs["function"].isin(_plotted_functions(published))]
    with writing(into) as store:
        record_config(config, store)
        store.add_runs(
            Run(keys[run.algorithm], run.function, run.run, run.fev, int(run.evaluations), run.seconds)
            for run in runs.itertuples()
        )
        store.set_fact("environments", store.fact("environments") or published.environments)
        store.set_fact(
            "timings", store.fact("timings") or {keys[label]: times for label, times in published.timings.items()}
        )
        store.commit()
    return len(runs)
