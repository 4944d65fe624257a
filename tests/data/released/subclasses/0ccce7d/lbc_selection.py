import numpy as np

from ibeta_bench.de import NLSHADELBC


class LbcSelection(NLSHADELBC):
    def choose_winners(self, search, trials, values):
        return values < search.population.f - 0.01

    def update_memory(self, search, successes):
        super().update_memory(search, successes._replace(gains=np.sqrt(successes.gains)))

    def next_size(self, search):
        return max(10, super().next_size(search))
