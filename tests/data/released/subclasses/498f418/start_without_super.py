import numpy as np

from ibeta_bench.de import Rand1Bin


class StartWithoutSuper(Rand1Bin):
    def start(self, search):
        self.scale = 0.9

    def generation(self, search):
        x, rng = search.population.x, search.rng
        v = x[rng.permutation(len(x))] + self.scale * (x[rng.permutation(len(x))] - x)
        u = np.clip(np.where(rng.random(x.shape) < self.cr, v, x), search.low, search.high)
        search.population.select(u, search.evaluate(u))
        self.scale *= 0.99
