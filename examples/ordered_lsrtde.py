"""L-SRTDE whose three donors are ordered by fitness: the best becomes pbest, and the worst becomes r2."""

import numpy as np

from ibeta_bench import override
from ibeta_bench.de import LSRTDE


class OrderedLSRTDE(LSRTDE):
    label = "L-SRTDE-ordered"

    @override
    def choose_donors(self, search):
        positions = super().choose_donors(search)
        targets = positions[0]
        donors = positions[1:]
        # Positions below N are members, and those from N on are in the top.
        values = np.append(search.population.f, self.top_f)
        order = values[donors].argsort(axis=0, kind="stable")
        best, middle, worst = np.take_along_axis(donors, order, axis=0)
        return np.array([targets, best, middle, worst])
