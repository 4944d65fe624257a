import numpy as np

from ibeta_bench.de import LSHADESPACMA


class SpacmaSamples(LSHADESPACMA):
    def mutate(self, search, pbest, r1, r2):
        mutants = super().mutate(search, pbest, r1, r2)
        return np.where(self.is_sample[:, None], (mutants + pbest) / 2, mutants)
