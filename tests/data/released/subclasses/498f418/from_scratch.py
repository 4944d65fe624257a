import numpy as np

from ibeta_bench import DE


class FromScratch(DE):
    p: float = 0.2

    def first_population(self, search):
        return search.population.x.copy()

    def start(self, search):
        self.archive = self.first_population(search)

    def mutate(self, search):
        x, rng = search.population.x, search.rng
        pbest = rng.choice(search.population.ranking()[: int(self.p * len(x))], len(x))
        return x + 0.6 * (x[pbest] - x) + 0.6 * (rng.permutation(x) - rng.permutation(self.archive))

    def generation(self, search):
        x = search.population.x
        u = np.clip(np.where(search.rng.random(x.shape) < 0.8, self.mutate(search), x), search.low, search.high)
        self.archive = x.copy()
        search.population.select(u, search.evaluate(u))
