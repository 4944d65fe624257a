import numpy as np

from ibeta_bench.de import SHADE


class SpreadMemory(SHADE):
    memory_size = 8

    def new_memory(self):
        memory = super().new_memory()
        memory[:, 1] = np.linspace(0.1, 0.9, len(memory))
        return memory
