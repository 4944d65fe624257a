import numpy as np

from ibeta_bench.de import LSHADESPACMA


class SpacmaMemory(LSHADESPACMA):
    def update_memory(self, search, successes):
        super().update_memory(search, successes)
        self.memory[:, 2] = np.maximum(self.memory[:, 2], 0.7)
