"""L-SHADE whose archive keeps the newest of the beaten parents, instead of a random choice of them."""

import numpy as np

from ibeta_bench import override
from ibeta_bench.de import LSHADE


class NewestArchive(LSHADE):
    label = "L-SHADE-newest"

    @override
    def update_archive(self, search, beaten, capacity):
        rows = np.vstack((search.population.x[beaten], self.archive))
        return rows[:capacity]
