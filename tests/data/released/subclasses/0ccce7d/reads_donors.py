from ibeta_bench import operators
from ibeta_bench.de import SHADE


class ReadsDonors(SHADE):
    def cross_over(self, search, mutants):
        pbest = search.population.x[self.drawn_donors[0]]
        return operators.binomial_crossover(search.rng, pbest, mutants, self.drawn_cr)
