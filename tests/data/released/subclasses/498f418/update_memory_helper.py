import numpy as np

from ibeta_bench.de import SHADE


class UpdateMemoryHelper(SHADE):
    def update_memory(self, search):
        self.memory[:, 0] = np.maximum(self.memory[:, 0], 0.7 - 0.4 * search.progress)

    def generation(self, search):
        super().generation(search)
        self.update_memory(search)
