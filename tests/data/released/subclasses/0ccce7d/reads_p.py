import numpy as np

from ibeta_bench.de import LSHADERSP


class ReadsP(LSHADERSP):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return np.maximum(f, 3 * self.p), cr
