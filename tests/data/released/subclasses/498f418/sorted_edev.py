from ibeta_bench.de import EDEV


class SortedEDEV(EDEV):
    period = 5

    def after_jump(self, search):
        search.population.keep(search.population.ranking()[::-1])
