import numpy as np

from ibeta_bench.obl import EOBL


class EliteQuantiles(EOBL):
    jump_rate = 0.3

    def limits(self, search, points):
        return np.quantile(points, 0.1, axis=0), np.quantile(points, 0.9, axis=0)
