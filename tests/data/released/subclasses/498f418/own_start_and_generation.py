import numpy as np

from ibeta_bench.de import LSHADE


class OwnStartAndGeneration(LSHADE):
    """It borrows only the reduction of N."""

    def start(self, search):
        self.first_size = len(search.population)

    def generation(self, search):
        x, rng = search.population.x, search.rng
        v = x[rng.permutation(len(x))] + 0.7 * (x[rng.permutation(len(x))] - x)
        u = np.clip(np.where(rng.random(x.shape) < 0.5, v, x), search.low, search.high)
        search.population.select(u, search.evaluate(u))
        self.cut_population(search, round(self.planned_size(search.progress)))
