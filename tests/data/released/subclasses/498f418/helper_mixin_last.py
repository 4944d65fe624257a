import numpy as np

from ibeta_bench.de import JSO


class Tools:
    def mutate(self, x, rng):
        return x + 0.1 * rng.standard_normal(x.shape)


class HelperMixinLast(JSO, Tools):
    def generation(self, search):
        super().generation(search)
        if search.rng.random() < 0.1:
            u = np.clip(self.mutate(search.population.x, search.rng), search.low, search.high)
            search.population.select(u, search.evaluate(u))
