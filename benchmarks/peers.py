"""The peers' evaluations and whole runs, each as a piece of work to time."""

import warnings
from collections.abc import Callable
from typing import Any

import minionpy
import numpy as np
import pygmo
from common import Work
from scipy.optimize import differential_evolution

from ibeta_bench import Problem
from ibeta_bench.arrays import Matrix

CPP_PEER = {"cec2013": "pygmo", "cec2014": "minionpy", "cec2017": "minionpy", "cec2022": "minionpy"}
N, F, CR = 100, 0.5, 0.9


def _pygmo_problem(problem: Problem) -> Any:
    return pygmo.problem(pygmo.cec2013(problem.function, problem.dimension))


def _minionpy_function(problem: Problem) -> Any:
    return getattr(minionpy, f"{problem.suite.upper()}Functions")(problem.function, problem.dimension)


def opfunu_function(problem: Problem) -> Callable[[Any], float] | None:
    """For its time alone: most of its values are wrong. It has no CEC 2017 F2, and may not import at all."""
    if (problem.suite, problem.function) == ("cec2017", 2):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            from opfunu import cec_based
    except ImportError:
        return None
    number = problem.function - (problem.suite == "cec2017" and problem.function > 2)
    return getattr(cec_based, f"F{number}{problem.suite[3:]}")(ndim=problem.dimension).evaluate


def one_by_one(function: Callable[[Any], Any], points: Matrix) -> Work:
    return lambda: len([function(point) for point in points])


def cpp_evaluation(problem: Problem, points: Matrix) -> Work:
    if CPP_PEER[problem.suite] == "pygmo":
        return one_by_one(_pygmo_problem(problem).fitness, points)
    function, rows = _minionpy_function(problem), points.tolist()
    return lambda: len(function(rows))


def minionpy_run(problem: Problem, algorithm: str, budget: int, **options: Any) -> Work:
    function = _minionpy_function(problem)
    options |= {"x_tol": -1.0, "f_tol": -1.0}
    return lambda: (
        minionpy.Minimizer(function, problem.bounds, None, algorithm, budget, None, 1, options).optimize().nfev
    )


def cpp_de_run(problem: Problem, budget: int) -> Work:
    if CPP_PEER[problem.suite] == "minionpy":
        options = {"population_size": N, "mutation_strategy": "rand1bin", "mutation_rate": F, "crossover_rate": CR}
        return minionpy_run(problem, "DE", budget, **options)
    algorithm = pygmo.algorithm(pygmo.de(gen=budget // N - 1, F=F, CR=CR, variant=7, ftol=0, xtol=0, seed=1))
    peer = _pygmo_problem(problem)
    return lambda: algorithm.evolve(pygmo.population(peer, N, seed=1)).problem.get_fevals()


def scipy_de_run(problem: Problem, function: Callable[[Any], float], budget: int) -> Work:
    first = np.random.default_rng(1).uniform(-100, 100, (N, problem.dimension))
    options = {"mutation": F, "recombination": CR, "init": first, "tol": 0, "polish": False, "updating": "deferred"}
    return lambda: (
        differential_evolution(function, problem.bounds, strategy="rand1bin", maxiter=budget // N - 1, **options).nfev
    )
