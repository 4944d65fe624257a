import numpy as np

from ibeta_bench.de import LSHADE


class TrialsHelper(LSHADE):
    def trials(self, search):
        x = search.population.x
        return np.clip(x + 0.5 * (x[search.population.f.argmin()] - x), search.low, search.high)

    def generation(self, search):
        super().generation(search)
        if search.rng.random() < 0.1:
            points = self.trials(search)
            search.population.select(points, search.evaluate(points))
