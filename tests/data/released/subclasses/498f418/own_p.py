import numpy as np

from ibeta_bench.de import JSO


class OwnP(JSO):
    p: float = 0.3  # The chance of a local search.

    def generation(self, search):
        super().generation(search)
        if search.rng.random() < self.p:
            population = search.population
            best = population.f.argmin()
            points = np.clip(search.rng.normal(population.x[best], 0.5, (2, search.dimension)), search.low, search.high)
            population.unite(points, search.evaluate(points), np.array([best]))
