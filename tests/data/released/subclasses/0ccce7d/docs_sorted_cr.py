import numpy as np

from ibeta_bench.de import LSHADE


class SortedCR(LSHADE):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        cr[search.population.ranking()] = np.sort(cr)  # The best member gets the smallest CR.
        return f, cr
