from ibeta_bench import DE, operators


class BestOneBin(DE):
    scale: float = 0.7

    def generation(self, search):
        x, rng = search.population.x, search.rng
        r1, r2 = operators.distinct_donors(rng, len(x), 2)
        mutants = x[search.population.f.argmin()] + self.scale * (x[r1] - x[r2])
        trials = operators.binomial_crossover(rng, x, mutants, 0.9)
        trials = operators.repair(rng, x, trials, search.low, search.high, "midpoint")
        search.population.select(trials, search.evaluate(trials))
