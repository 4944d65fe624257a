"""jDE (Brest, Greiner, Bošković, Mernik and Žumer 2006): each member carries its own F and CR."""

import numpy as np

from ibeta_bench import DE, operators


class JDE(DE):
    label = "jDE"
    tau: float = 0.1  # The chance that a trial gets a new F, and likewise a new CR.

    def start(self, search):
        # Traits follow their members through a jump, and an opposite inherits its parent's.
        search.population.traits["F, CR"] = np.tile([0.5, 0.9], (len(search.population), 1))

    def generation(self, search):
        population, rng = search.population, search.rng
        x, old = population.x, population.traits["F, CR"]
        new = np.where(rng.random(old.shape) < self.tau, rng.random(old.shape) * (0.9, 1) + (0.1, 0), old)
        mutants = operators.mutants(x, operators.distinct_donors(rng, len(x), 3), new[:, 0])
        mutants = operators.repair(rng, x, mutants, search.low, search.high, "clip")
        trials = operators.binomial_crossover(rng, x, mutants, new[:, 1])
        values = search.evaluate(trials)
        np.copyto(old, new, where=(values <= population.f)[:, None])
        population.select(trials, values)
