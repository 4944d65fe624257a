import numpy as np

from ibeta_bench.de import LSHADERSP


class Clipping:
    def handle_bounds(self, search, trials):
        return np.clip(trials, search.low, search.high)


class HookMixin(Clipping, LSHADERSP):
    def mutate(self, search, pbest, r1, r2):
        return LSHADERSP.mutate(self, search, pbest, r2, r1)
