"""Evaluation alone and whole runs, against pygmo, minionpy, opfunu and SciPy, on one core."""

import argparse

import numpy as np
import peers
from common import Work, microseconds, our_run, show, start
from threadpoolctl import threadpool_limits

from ibeta_bench import Problem
from ibeta_bench.problems.cec.catalog import CEC_SUITES
from ibeta_bench.problems.cec.problem import FORMULAS
from ibeta_bench.problems.cec.program import Program

_LEAST_SECONDS = 0.01
_SCIPY_BUDGET = 300


def blas_floor(problem: Problem, columns: np.ndarray) -> float:
    """The function's matrix products alone, dense, by BLAS."""
    formula = FORMULAS[problem.suite](problem.function, problem.dimension)
    matrices = Program.of(formula, problem.dimension).rotations
    products = [(matrix, np.empty((len(matrix), peers.N))) for matrix in matrices]

    def multiply() -> int:
        for matrix, out in products:
            np.dot(matrix, columns, out=out)
        return peers.N

    return microseconds(multiply, _LEAST_SECONDS) if products else np.nan


def side_by_side(ours: Work, theirs: Work) -> tuple[float, float]:
    """Ours is timed before and after the peer, in case the machine's pace drifts."""
    before, peer, after = (microseconds(work, _LEAST_SECONDS) for work in (ours, theirs, ours))
    return (before + after) / 2, peer


def evaluation(problem: Problem) -> dict[str, float]:
    points, name = (
        np.random.default_rng(0).uniform(-100, 100, (peers.N, problem.dimension)),
        peers.CPP_PEER[problem.suite],
    )
    ours, cpp = side_by_side(lambda: len(problem(points)), peers.cpp_evaluation(problem, points))
    function = peers.opfunu_function(problem)
    opfunu = microseconds(peers.one_by_one(function, points[:10]), _LEAST_SECONDS) if function else np.nan
    floor = blas_floor(problem, points.T.copy())
    return {"ours": ours, "BLAS floor": floor, name: cpp, f"{name}/ours": cpp / ours, "opfunu/ours": opfunu / ours}


def whole_runs(problem: Problem, budget: int) -> dict[str, float]:
    def our(de_name: str) -> Work:
        return lambda: our_run(problem, de_name, "none", budget).spent

    name, function = peers.CPP_PEER[problem.suite], peers.opfunu_function(problem)
    ours, cpp = side_by_side(our("de-rand-1-bin"), peers.cpp_de_run(problem, budget))
    scipy = microseconds(peers.scipy_de_run(problem, function, _SCIPY_BUDGET)) if function else np.nan
    row = {"our DE": ours, name: cpp, f"{name}/ours": cpp / ours, "SciPy/ours": scipy / ours}
    if name == "minionpy":
        for de_name, algorithm in (("l-shade", "LSHADE"), ("jso", "jSO")):
            ours, cpp = side_by_side(our(de_name), peers.minionpy_run(problem, algorithm, budget))
            row[f"{algorithm}: {name}/ours"] = cpp / ours
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10, 20, 30, 50])
    parser.add_argument("--suites", nargs="+", default=list(CEC_SUITES))
    parser.add_argument("--share", type=float, help="of the CEC budget; by default all at 10-D, else a tenth")
    arguments = parser.parse_args()
    start("Against the peers; times in microseconds an evaluation")
    for dimension in arguments.dimensions:
        for suite in map(CEC_SUITES.get, arguments.suites):
            # Of the dimensions that a suite has, its competition used 20 only in 2022.
            if dimension not in suite.dimensions or (dimension == 20 and not suite.budgets):
                continue
            budget = round((arguments.share or (1 if dimension == 10 else 0.1)) * suite.budget(dimension))
            problems = {f"F{function}": Problem(suite.name, function, dimension) for function in suite.functions}
            show(f"{suite.at(dimension)}: evaluation", {name: evaluation(each) for name, each in problems.items()})
            rows = {name: whole_runs(each, budget) for name, each in problems.items()}
            show(f"{suite.at(dimension)}: whole runs of {budget:,} evaluations", rows)


if __name__ == "__main__":
    with threadpool_limits(1), np.errstate(all="ignore"):
        main()
