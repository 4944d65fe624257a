import numpy as np

from ibeta_bench.de import LSHADE


class ToBest(LSHADE):
    def choose_donors(self, search):
        pbest, r1, r2 = super().choose_donors(search)
        return np.full_like(pbest, search.population.f.argmin()), r1, r2
