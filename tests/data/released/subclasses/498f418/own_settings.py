import numpy as np

from ibeta_bench.de import LSHADE


class OwnSettings(LSHADE):
    def draw_settings(self, search):
        size = len(search.population)
        cells = self.memory[search.rng.integers(self.memory_size, size=size)]
        f = np.clip(search.rng.normal(cells[:, 0], 0.2), 0.05, 1)
        cr = np.clip(search.rng.normal(cells[:, 1], 0.1), 0, 1)
        return f, cr, 1.1
