"""jDE (Brest, Greiner, Bošković, Mernik and Žumer 2006): each member carries its own F and CR."""

import numpy as np

from ibeta_bench import DE, operators, override


class JDE(DE):
    label = "jDE"
    tau: float = 0.1  # The chance that a trial gets a new F, and likewise a new CR.

    @override
    def start(self, search):
        # Traits follow their members through a jump, and an opposite inherits its parent's.
        size = len(search.population)
        search.population.traits.update(F=np.full(size, 0.5), CR=np.full(size, 0.9))

    @override
    def generation(self, search):
        population, rng = search.population, search.rng
        x, traits = population.x, population.traits
        u = rng.random((4, len(x)))
        renewed = u < self.tau
        f, cr = np.where(renewed[0], 0.1 + 0.9 * u[2], traits["F"]), np.where(renewed[1], u[3], traits["CR"])
        search.record("f", f)
        search.record("cr", cr)
        mutants = operators.mutants(x, operators.distinct_donors(rng, len(x), 3), f)
        mutants = operators.repair(rng, x, mutants, search.low, search.high, "clip")
        trials = operators.binomial_crossover(rng, x, mutants, cr)
        values = search.evaluate(trials)
        won = values <= population.f
        np.putmask(traits["F"], won, f)
        np.putmask(traits["CR"], won, cr)
        population.select(trials, values)
