"""Whole runs of the recent competition winners against minionpy's C++, at 30-D with the full budget, on one core."""

import argparse

import peers
from against_peers import side_by_side
from common import our_run, show, start

from ibeta_bench import Problem
from ibeta_bench.problems.cec.catalog import CEC2017

IN_MINIONPY = {"l-srtde": "LSRTDE", "nl-shade-lbc": "NLSHADE_LBC", "lshade-cnepsin": "LSHADE_cnEpSin"}
DIMENSION, BUDGET = 30, 300_000


def ratio(problem: Problem, name: str) -> float:
    ours, cpp = side_by_side(
        lambda: our_run(problem, name, "none", BUDGET).spent, peers.minionpy_run(problem, IN_MINIONPY[name], BUDGET)
    )
    return cpp / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variants", nargs="*", default=list(IN_MINIONPY))
    parser.add_argument("--functions", type=int, nargs="+", default=CEC2017.functions)
    arguments = parser.parse_args()
    start("Recent winners; minionpy's time divided by ours")
    problems = {f"F{function}": Problem("cec2017", function, DIMENSION) for function in arguments.functions}
    rows = {title: {name: ratio(each, name) for name in arguments.variants} for title, each in problems.items()}
    show(CEC2017.at(DIMENSION), rows)


if __name__ == "__main__":
    main()
