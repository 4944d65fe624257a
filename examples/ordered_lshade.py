"""L-SHADE whose difference vector always points from the worse of its two donors to the better."""

import numpy as np

from ibeta_bench import override
from ibeta_bench.de import LSHADE


class OrderedLSHADE(LSHADE):
    label = "L-SHADE-ordered"

    @override
    def choose_donors(self, search):
        pbest, r1, r2 = super().choose_donors(search)
        # Positions from N on are in the archive, whose points count as the worst.
        values = np.append(search.population.f, np.full(len(self.archive), np.inf))
        swap = values[r2] < values[r1]
        return pbest, np.where(swap, r2, r1), np.where(swap, r1, r2)
