import numpy as np

from ibeta_bench.de import JSO


class OperatorHelpers(JSO):
    def mutate(self, x, rng):
        return x + rng.standard_cauchy(x.shape)

    def cross_over(self, x, v, rng):
        return np.where(rng.random(x.shape) < 0.2, v, x)

    def handle_bounds(self, u, search):
        return np.clip(u, search.low, search.high)

    def generation(self, search):
        super().generation(search)
        if search.rng.random() < 0.2:
            x = search.population.x
            u = self.handle_bounds(self.cross_over(x, self.mutate(x, search.rng), search.rng), search)
            search.population.select(u, search.evaluate(u))
