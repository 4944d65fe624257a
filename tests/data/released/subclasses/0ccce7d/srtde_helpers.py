import numpy as np

from ibeta_bench import operators
from ibeta_bench.de import LSRTDE


class SrtdeHelpers(LSRTDE):
    def choose_donors(self, search):
        return operators.distinct_donors(search.rng, len(search.population), 3)

    def mutate(self, search, donors):
        return operators.mutants(search.population.x, donors, 0.5)

    def generation(self, search):
        super().generation(search)
        if search.rng.random() < 0.1:
            u = np.clip(self.mutate(search, self.choose_donors(search)), search.low, search.high)
            search.population.select(u, search.evaluate(u))
