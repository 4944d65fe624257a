"""Copy finished experiments into results/paper/, without their stores.

Usage: python scripts/archive_paper.py [--commit HASH] results/cec17_d30 ...
Given an experiment that has complexity times but no runs, it publishes the times beside the published runs.
Given a folder of results/paper, it writes that folder's tables again.
"""

import argparse
import subprocess
from pathlib import Path

from ibeta_bench.paper.publishing import publish

ROOT = Path(__file__).parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--commit", default="HEAD", help="the commit that made the runs or the times")
    arguments = parser.parse_args()
    commit = subprocess.check_output(["git", "rev-parse", arguments.commit], cwd=ROOT, text=True).strip()
    for folder in arguments.folders:
        print(f"Wrote {publish(folder, ROOT / 'results/paper', commit)}")


if __name__ == "__main__":
    main()
