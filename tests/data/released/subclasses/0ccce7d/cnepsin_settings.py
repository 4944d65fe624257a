import numpy as np

from ibeta_bench.de import LSHADEcnEpSin


class CnEpSinSettings(LSHADEcnEpSin):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return f, np.sort(cr)

    def update_archive(self, search, beaten, capacity):
        return super().update_archive(search, beaten[::2], capacity)
