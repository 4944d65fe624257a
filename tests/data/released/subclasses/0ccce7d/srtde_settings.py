import numpy as np

from ibeta_bench.de import LSRTDE


class SrtdeSettings(LSRTDE):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return np.minimum(f, 0.5 + self.success_rate), np.maximum(cr, self.memory.mean() / 2)

    def next_size(self, search):
        return max(8, super().next_size(search))
