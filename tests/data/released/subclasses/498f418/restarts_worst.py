from ibeta_bench.de import JSO


class RestartsWorst(JSO):
    def generation(self, search):
        super().generation(search)
        population = search.population
        worst = population.f.argmax()
        point = search.rng.uniform(search.low, search.high, (1, search.dimension))
        population.f[worst] = search.evaluate(point)[0]
        population.x[worst] = point[0]
