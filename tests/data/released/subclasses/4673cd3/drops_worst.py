from ibeta_bench.de import JSO


class DropsWorst(JSO):
    def generation(self, search):
        super().generation(search)
        if len(search.population) > 12 and search.rng.random() < 0.2:
            search.population.keep(search.population.ranking()[:-1])
