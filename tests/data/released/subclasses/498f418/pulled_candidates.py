from ibeta_bench.obl import BetaCOBL


class PulledCandidates(BetaCOBL):
    jump_rate = 0.2

    def candidates(self, search, x, v):
        return 0.9 * BetaCOBL.candidates(self, search, x, v) + 0.1 * search.population.x.mean(axis=0)
