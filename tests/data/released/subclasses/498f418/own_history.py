import numpy as np

from ibeta_bench.de.history import SuccessHistory, lehmer


class OwnHistory(SuccessHistory):
    def elite_sizes(self, search):
        return np.full(len(search.population), 5)

    def learn(self, f, cr, successes):
        return lehmer(successes.f, successes.f_squared, f), (cr + successes.cr) / 2
