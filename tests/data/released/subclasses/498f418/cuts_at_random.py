import numpy as np

from ibeta_bench.de import JSO


class CutsAtRandom(JSO):
    def cut_population(self, search, size):
        population = search.population
        if size >= len(population):
            return False
        ranking = population.ranking()
        population.keep(np.append(ranking[0], search.rng.permutation(ranking[1:])[: size - 1]))
        return True
