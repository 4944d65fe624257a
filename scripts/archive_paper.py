"""Copy finished experiments into results/paper/, without their stores.

Usage: python scripts/archive_paper.py [--commit HASH] results/cec17_d30 ...
Given an experiment that has complexity times but no runs, it publishes the times beside the published runs.
Given a folder of results/paper, it writes that folder's tables again.
"""

import argparse
import json
import subprocess
from datetime import UTC, datetime
from pathlib import Path

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.exchange.archive import read_archive, write_archive, write_record
from ibeta_bench.report.figures import SettingFigures
from ibeta_bench.report.files import write_tables
from ibeta_bench.report.rendering import rendered
from ibeta_bench.running.environment import describe_environment
from ibeta_bench.store.folders import RECORD_FILE
from ibeta_bench.store.results import Results, load_results

ROOT = Path(__file__).parent.parent


def plotted_functions(results: Results) -> range:
    """The paper plots these, for EDEV and LSHADE-RSP."""
    if not results.name.startswith(("edev", "lshade_rsp")):
        return range(0)
    return {"cec2013": range(10, 25, 2), "cec2017": range(5, 13)}[results.suite.name]


def publish_times(results: Results, target: Path, stamp: dict[str, str]) -> None:
    if not (target / RECORD_FILE).exists() or read_archive(target).identities != results.identities:
        raise SystemExit(f"{results.name} has no runs, and none are published for its algorithms.")
    if list(results.timings) != results.labels:
        raise SystemExit(f"{results.name} has neither runs nor times. Give its `run` or `complexity` command again.")
    record = json.loads((target / RECORD_FILE).read_bytes())
    write_record(
        record | {"timings": results.timings, "timed": stamp | {"environment": describe_environment()}}, target
    )


def publish_runs(results: Results, target: Path, stamp: dict[str, str]) -> None:
    comparison = Comparison(results)
    if comparison.unfinished:
        raise SystemExit(f"{results.name} is unfinished. Give its `run` command again.")
    write_archive(results, target, stamp | {"core_seconds": round(results.runs["seconds"].sum())})
    if plotted := plotted_functions(results):
        drawing = SettingFigures(comparison).convergence(plotted)
        (target / "convergence.pdf").write_bytes(rendered(drawing, "pdf"))


def archive(folder: Path, commit: str) -> None:
    target = folder
    if not (folder / RECORD_FILE).exists():
        (results,) = load_results(folder, with_traces=True)
        target = ROOT / "results/paper" / results.name
        publish = publish_runs if len(results.runs) else publish_times
        publish(results, target, {"commit": commit, "archived": datetime.now(UTC).date().isoformat()})
    write_tables(Study([Comparison(read_archive(target))]), target, target.name)
    print(f"Wrote {target}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--commit", default="HEAD", help="the commit that made the runs or the times")
    arguments = parser.parse_args()
    commit = subprocess.check_output(["git", "rev-parse", arguments.commit], cwd=ROOT, text=True).strip()
    for folder in arguments.folders:
        archive(folder, commit)


if __name__ == "__main__":
    main()
