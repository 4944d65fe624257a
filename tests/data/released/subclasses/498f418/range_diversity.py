import numpy as np

from ibeta_bench.obl import IBetaCOBL


class RangeDiversity(IBetaCOBL):
    jump_rate = 0.2
    diversity_threshold = 0.5

    def diversity(self, x, width):
        return float((np.ptp(x, axis=0) / width).mean())
