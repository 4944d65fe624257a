import numpy as np

from ibeta_bench.de import JSO


class CappedF(JSO):
    def f_and_cr(self, search):
        f, cr = JSO.f_and_cr(self, search)
        return np.minimum(f, 0.6), cr
