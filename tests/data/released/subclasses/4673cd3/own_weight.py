import numpy as np

from ibeta_bench.de import JSO


class OwnWeight(JSO):
    def trials(self, search):
        self.drawn_fw = 1.2 * self.drawn_f
        x, points = search.population.x, super().trials(search)
        step = 0.1 * self.drawn_fw[:, None] * (x[search.population.f.argmin()] - points)
        return np.clip(points + step, search.low, search.high)
