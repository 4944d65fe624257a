"""jDE (Brest, Greiner, Bošković, Mernik and Žumer 2006): each member carries its own F and CR."""

import numpy as np

from ibeta_bench import DE


class JDE(DE):
    label = "jDE"
    tau: float = 0.1  # The chance that a trial gets a new F, and likewise a new CR.

    def start(self, search):
        # Traits follow their members through a jump, and an opposite inherits its parent's.
        size = len(search.population)
        search.population.traits.update(F=np.full(size, 0.5), CR=np.full(size, 0.9))

    def generation(self, search):
        population, rng = search.population, search.rng
        x, traits, size = population.x, population.traits, len(population)
        F = np.where(rng.random(size) < self.tau, rng.uniform(0.1, 1, size), traits["F"])
        CR = np.where(rng.random(size) < self.tau, rng.random(size), traits["CR"])
        # Three different members other than the target: the first three of a random order in which it comes last.
        r1, r2, r3 = (rng.random((size, size)) + np.eye(size)).argsort(axis=1)[:, :3].T
        mutants = np.clip(x[r1] + F[:, None] * (x[r2] - x[r3]), search.low, search.high)
        crossed = rng.random(x.shape) < CR[:, None]
        crossed[np.arange(size), rng.integers(search.dimension, size=size)] = True
        trials = np.where(crossed, mutants, x)
        values = search.evaluate(trials)
        won = values <= population.f
        traits["F"][won], traits["CR"][won] = F[won], CR[won]
        population.select(trials, values)
