from ibeta_bench.de import LSHADERSP


class NamedTrials(LSHADERSP):
    def trials(self, search):
        u = LSHADERSP.trials(self, search)
        u[0] = search.population.x.mean(axis=0)
        return u
