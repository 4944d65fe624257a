import numpy as np

from ibeta_bench import operators
from ibeta_bench.de import JSO, LSHADE


class ExponentialJSO(JSO):
    def cross_over(self, search, mutants):
        return operators.exponential_crossover(search.rng, search.population.x, mutants, self.drawn_cr)
