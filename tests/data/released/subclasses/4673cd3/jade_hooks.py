import numpy as np

from ibeta_bench.de import JADE


class JadeHooks(JADE):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return f, np.maximum(cr, 0.3)

    def trials(self, search):
        self.drawn_f[0] = 1.0
        return super().trials(search)
