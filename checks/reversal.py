"""Why does iBetaCOBL harm DE/rand/1/bin at N = 40? Prints the table of docs/opposition.md from a replay.

Usage: python checks/reversal.py [FOLDER]. With a folder, the replay's steps and figures are written there.
"""

import sys

import numpy as np
import pandas as pd

import ibeta_bench
from ibeta_bench import override
from ibeta_bench.obl import IBetaCOBL
from ibeta_bench.search.state import Search

FUNCTIONS = [5, 20]
RUNS = 11
COLLAPSED_BELOW = 0.01
"""The diversity below which a population counts as collapsed. A uniform one has about 0.29."""


class Watched(IBetaCOBL):
    """iBetaCOBL, which records the share of the members that are copies of others after a jump."""

    @override
    def jump(self, search: Search) -> None:
        super().jump(search)
        members = search.population.x
        search.record("copies", 1 - len(np.unique(members, axis=0)) / len(members))


def algorithms() -> list[dict]:
    watched = f"{__file__}:Watched"
    forms = {"Original": "none", "iBetaCOBL": watched, "Without copies": {"name": watched, "keep_copies": False}}
    return [
        {"de": {"name": "de-rand-1-bin", "population_size": size}, "obl": obl, "label": f"{name}, N = {size}"}
        for size in (40, 100)
        for name, obl in forms.items()
    ]


def summary_of_run(steps: pd.DataFrame) -> pd.Series:
    collapsed = steps[steps["diversity"] < COLLAPSED_BELOW]
    collapse = collapsed["evaluations"].min() if len(collapsed) else np.inf
    before = steps[steps["evaluations"] <= collapse]
    return pd.Series(
        {
            "collapse": collapse,
            "copies": before["copies"].mean(),
            "final_error": steps["error"].iloc[-1],
        }
    )


if __name__ == "__main__":
    config = {"name": "reversal", "suite": "cec2017", "dimension": 30, "algorithms": algorithms()}
    folder = sys.argv[1] if len(sys.argv) > 1 else None
    steps = ibeta_bench.replay(config, functions=FUNCTIONS, runs=RUNS, out=folder)
    runs = steps.groupby(["function", "algorithm", "run"], sort=False).apply(summary_of_run)
    print(runs.groupby(["function", "algorithm"], sort=False).median().to_string(float_format="{:.3g}".format))
