import numpy as np

from ibeta_bench.de import LSHADE


class Unweighted(LSHADE):
    def update_memory(self, search, successes):
        super().update_memory(search, successes._replace(gains=np.ones(len(successes.f))))
