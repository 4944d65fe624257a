"""Start an experiment's store from its published runs, so that `run` computes only the rest.

Usage: python scripts/resume_paper.py edev_cec13_d50 ...

Published runs have no curves, so those of the functions that the paper plots are left to be done again.
"""

import sys

from archive_paper import ROOT

from ibeta_bench.paper.publishing import resume
from ibeta_bench.store.folders import RESULTS

if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(f"{RESULTS / name} has {resume(ROOT / 'results/paper' / name, RESULTS / name):,} published runs.")
