from ibeta_bench.de import Rand1Bin


class Rand1BinTrials(Rand1Bin):
    def trials(self, search):
        return 0.9 * super().trials(search) + 0.1 * search.population.x[search.population.f.argmin()]
