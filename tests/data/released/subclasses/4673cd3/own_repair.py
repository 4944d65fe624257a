import numpy as np

from ibeta_bench.de import JSO


class tools:
    @staticmethod
    def handle_bounds(points, low, high):
        return np.clip(points, low, high)

    @staticmethod
    def mutate(points, rng):
        return points + 0.01 * rng.standard_cauchy(points.shape)


class OwnRepair(JSO):
    def handle_bounds(self, search, points):
        return tools.handle_bounds(points, search.low, search.high)

    def trials(self, search):
        points = super().trials(search)
        return self.handle_bounds(search, points + 0.01 * search.rng.standard_cauchy(points.shape))
