import numpy as np

from ibeta_bench.de import LSRTDE


class SrtdeLookalikes(LSRTDE):
    """Its helpers take the same arguments as jSO's hooks."""

    def mutate(self, search, pbest, r1, r2):
        return pbest + 0.3 * (r1 - r2)

    def handle_bounds(self, search, trials):
        return np.clip(trials, search.low, search.high)

    def generation(self, search):
        super().generation(search)
        x = search.population.x
        u = self.handle_bounds(search, self.mutate(search, x[[search.population.f.argmin()]], x[:1], x[1:2]))
        search.population.unite(u, search.evaluate(u), np.array([0]))
