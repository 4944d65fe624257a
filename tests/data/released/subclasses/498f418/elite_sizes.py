from ibeta_bench.de import JSO


class EliteSizes(JSO):
    def elite_sizes(self, search):
        size = len(search.population)
        return search.rng.integers(2, max(3, size // 3), size)
