import numpy as np

from ibeta_bench.de import Rand1Bin


class TrialsParameter(Rand1Bin):
    trials: int = 3

    def generation(self, search):
        super().generation(search)
        points = search.rng.normal(search.population.x.mean(axis=0), 1, (self.trials, search.dimension))
        points = np.clip(points, search.low, search.high)
        search.population.unite(points, search.evaluate(points), np.arange(self.trials))
