"""Copy finished experiments into results/paper/, without their stores.

Usage: python scripts/archive_paper.py [--commit HASH] results/cec17_d30 ...
Given a folder of results/paper, it writes that folder's tables again.
"""

import argparse
import subprocess
from datetime import UTC, datetime
from pathlib import Path

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.exchange.archive import read_archive, write_archive
from ibeta_bench.report.figures import SettingFigures
from ibeta_bench.report.files import write_tables
from ibeta_bench.report.rendering import rendered
from ibeta_bench.store.folders import RECORD_FILE
from ibeta_bench.store.results import Results, load_results

ROOT = Path(__file__).parent.parent


def plotted_functions(results: Results) -> range:
    """The paper plots these, for EDEV and LSHADE-RSP."""
    if not results.name.startswith(("edev", "lshade_rsp")):
        return range(0)
    return {"cec2013": range(10, 25, 2), "cec2017": range(5, 13)}[results.suite.name]


def archive(folder: Path, commit: str) -> None:
    if (folder / RECORD_FILE).exists():
        write_tables(Study([Comparison(read_archive(folder))]), folder, folder.name)
        return
    (results,) = load_results(folder, with_traces=True)
    comparison = Comparison(results)
    if comparison.unfinished:
        raise SystemExit(f"{folder} is unfinished. Give its `run` command again.")
    target = ROOT / "results/paper" / results.name
    provenance = {
        "commit": commit,
        "archived": datetime.now(UTC).date().isoformat(),
        "core_seconds": round(results.runs["seconds"].sum()),
    }
    write_archive(results, target, provenance)
    write_tables(Study([comparison]), target, results.name)
    if plotted := plotted_functions(results):
        drawing = SettingFigures(comparison).convergence(plotted)
        (target / "convergence.pdf").write_bytes(rendered(drawing, "pdf"))
    print(f"Wrote {target}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--commit", default="HEAD", help="the commit that made the runs")
    arguments = parser.parse_args()
    commit = subprocess.check_output(["git", "rev-parse", arguments.commit], cwd=ROOT, text=True).strip()
    for folder in arguments.folders:
        archive(folder, commit)


if __name__ == "__main__":
    main()
