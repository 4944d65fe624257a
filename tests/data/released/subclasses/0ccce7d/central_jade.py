import numpy as np

from ibeta_bench.de import JADE


class CentralJADE(JADE):
    def first_population(self, search, size):
        return super().first_population(search, size) / 2

    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return np.sort(f), cr
