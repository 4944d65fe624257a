import numpy as np

from ibeta_bench.obl import IBetaCOBL


class OwnScattered(IBetaCOBL):
    jump_rate = 0.2
    scattered: bool = True

    def candidates(self, search, x, v):
        points = super().candidates(search, x, v)
        if self.scattered:
            points = np.clip(points + search.rng.standard_normal(points.shape), search.low, search.high)
        return points
