"""Libraries that have a random generator of their own. Each is seeded from `rng`, so that its runs repeat."""

import numpy as np


def seed_from(rng):
    return int(rng.integers(1, 2**31))


def minion(problem, budget, rng, algorithm="LSHADE"):
    """It needs `pip install minionpy`, which passes a list of points."""
    import minionpy

    def values(points):
        return problem(np.clip(points, *np.array(problem.bounds).T)).tolist()

    minionpy.Minimizer(values, problem.bounds, algo=algorithm, maxevals=budget, seed=seed_from(rng)).optimize()


def pymoo_pso(problem, budget, rng, size=25):
    """It needs `pip install pymoo`."""
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, x, out):
            out["F"] = problem(x)

    low, high = np.array(problem.bounds).T
    minimize(Wrapped(problem.dimension, xl=low, xu=high), PSO(size), ("n_evals", budget), seed=seed_from(rng))


def nlopt_crs(problem, budget, rng):
    """Controlled random search. It needs `pip install nlopt`."""
    import nlopt

    nlopt.srand(seed_from(rng))
    low, high = np.array(problem.bounds).T
    search = nlopt.opt(nlopt.GN_CRS2_LM, problem.dimension)
    search.set_lower_bounds(low)
    search.set_upper_bounds(high)
    search.set_min_objective(lambda x, gradient: problem(x))
    search.optimize(rng.uniform(low, high))


def pygmo_sade(problem, budget, rng, size=30):
    """It needs `pip install pygmo`. The population and the algorithm each take a seed."""
    import pygmo

    class Wrapped:
        def fitness(self, x):
            return [problem(x)]

        def get_bounds(self):
            return np.array(problem.bounds).T

    population = pygmo.population(pygmo.problem(Wrapped()), size, seed=seed_from(rng))
    pygmo.algorithm(pygmo.sade(budget, ftol=0, xtol=0, seed=seed_from(rng))).evolve(population)
