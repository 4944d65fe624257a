"""Start an experiment's store from its published runs, so that `run` computes only the rest.

Usage: python scripts/resume_paper.py edev_cec13_d50 ...

Published runs have no curves, so those of the functions that the paper plots are left to be done again.
"""

import sys

from archive_paper import ROOT, plotted_functions

from ibeta_bench.config.bundled import find_config
from ibeta_bench.config.reader import load_config
from ibeta_bench.exchange.archive import read_archive
from ibeta_bench.running.runner import record_config
from ibeta_bench.store.database import writing
from ibeta_bench.store.folders import RESULTS
from ibeta_bench.store.run import Run


def resume(name: str) -> None:
    published, config = read_archive(ROOT / "results/paper" / name), load_config(find_config(name))
    if published.identities != {each.label: each.identity for each in config.algorithms}:
        raise SystemExit(f"The published runs of {name} are not those of its config. Run it from the start.")
    keys = {each.label: each.key for each in config.algorithms}
    runs = published.runs[~published.runs["function"].isin(plotted_functions(published))]
    with writing(RESULTS / name) as store:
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
    print(f"{RESULTS / name} has {len(runs):,} published runs.")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        resume(name)
