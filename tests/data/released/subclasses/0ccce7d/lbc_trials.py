import numpy as np

from ibeta_bench.de import NLSHADELBC


class LbcTrials(NLSHADELBC):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return f, np.maximum(cr, 0.2)

    def trials(self, search):
        u = super().trials(search)
        u[0] = search.population.x.mean(axis=0)
        return u
