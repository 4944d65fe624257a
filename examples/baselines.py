"""Other libraries' optimisers as rivals. `problem` ends the run when the budget is spent."""

import numpy as np


def cma_es(problem, budget, rng, sigma=0.3, growth=2):
    """CMA-ES, restarted with a growing population (IPOP). It needs `pip install cma`."""
    import cma

    low, high = np.array(problem.bounds).T
    size = 4 + int(3 * np.log(problem.dimension))
    while True:
        options = {"bounds": [low, high], "popsize": size, "seed": rng.integers(1, 2**31), "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(rng.uniform(low, high), sigma * (high - low).max(), options)
        while not strategy.stop():
            points = strategy.ask()
            strategy.tell(points, problem(points).tolist())
        size = int(size * growth)


def scipy_de(problem, budget, rng, strategy="best1bin", popsize=15):
    """SciPy's differential evolution, which passes points as columns. It returns early if all values are equal."""
    from scipy.optimize import differential_evolution

    low, high = np.array(problem.bounds).T
    options = {"tol": 0, "polish": False, "updating": "deferred", "vectorized": True, "seed": rng}
    differential_evolution(
        lambda x: problem(x.T.clip(low, high)), problem.bounds, (), strategy, budget, popsize, **options
    )
