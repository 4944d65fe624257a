import numpy as np

from ibeta_bench.de import LSHADE


class LatinLSHADE(LSHADE):
    def first_population(self, search, size):
        cells = search.rng.permuted(np.tile(np.arange(size), (search.dimension, 1)), axis=1).T
        return search.low + (cells + search.rng.random(cells.shape)) / size * (search.high - search.low)
