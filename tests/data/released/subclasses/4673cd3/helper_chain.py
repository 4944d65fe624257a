import numpy as np

from ibeta_bench import operators
from ibeta_bench.de import JSO


class HelperChain(JSO):
    def choose_donors(self, search):
        return operators.distinct_donors(search.rng, len(search.population), 3)

    def mutate(self, search, donors):
        return operators.mutants(search.population.x, donors, self.drawn_f)

    def cross_over(self, search, mutants):
        return operators.binomial_crossover(search.rng, search.population.x, mutants, self.drawn_cr)

    def trials(self, search):
        if search.rng.random() < 0.5:
            return super().trials(search)
        u = self.cross_over(search, self.mutate(search, self.choose_donors(search)))
        return np.clip(u, search.low, search.high)
