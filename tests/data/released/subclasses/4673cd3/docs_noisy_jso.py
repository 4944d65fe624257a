import numpy as np

from ibeta_bench.de import JSO


class NoisyJSO(JSO):
    scale: float = 0.01

    def trials(self, search):
        u = super().trials(search)
        noise = self.scale * (1 - search.progress) * search.rng.standard_normal(u.shape)
        return np.clip(u + noise, search.low, search.high)
