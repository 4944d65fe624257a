import numpy as np

from ibeta_bench.de import JSO


class tools:
    @staticmethod
    def handle_bounds(points, low, high):
        return np.clip(points, low, high)

    @staticmethod
    def mutate(points, rng):
        return points + 0.01 * rng.standard_cauchy(points.shape)


class OwnMutate(JSO):
    def mutate(self, points, rng):
        return tools.mutate(points, rng)

    def trials(self, search):
        return np.clip(self.mutate(super().trials(search), search.rng), search.low, search.high)
