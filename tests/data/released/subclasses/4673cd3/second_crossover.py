from ibeta_bench import operators
from ibeta_bench.de import LSHADE


class SecondCrossover(LSHADE):
    def cross_over(self, search, points):
        return operators.binomial_crossover(search.rng, search.population.x, points, 0.8)

    def trials(self, search):
        return self.cross_over(search, super().trials(search))
