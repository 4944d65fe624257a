import numpy as np

from ibeta_bench.de import LSHADE


class GoodArchive(LSHADE):
    def update_archive(self, search, beaten, capacity):
        f = search.population.f
        return super().update_archive(search, beaten[f[beaten] < np.median(f)], capacity)
