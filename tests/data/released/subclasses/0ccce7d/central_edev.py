from ibeta_bench.de import EDEV


class CentralEDEV(EDEV):
    def first_population(self, search, size):
        return super().first_population(search, size) / 2

    def generation(self, search):
        super().generation(search)
        if self.generations % 7 == 0:
            search.population.keep(search.population.ranking())
