from ibeta_bench.de import LSHADE


class Tolerant(LSHADE):
    def choose_winners(self, search, trials, values):
        f = search.population.f
        return values <= f + 0.01 * (1 - search.progress) * f.std()
