import numpy as np

from ibeta_bench.de import SHADE


class Noise:
    def trials(self, search):
        u = super().trials(search)
        return np.clip(u + 0.01 * search.rng.standard_normal(u.shape), search.low, search.high)


class TrialsMixin(Noise, SHADE):
    pass
