from ibeta_bench.de import LSHADE


class DonorsToBest(LSHADE):
    def draw_donors(self, search, avoid_self, out):
        super().draw_donors(search, avoid_self, out)
        out[: len(search.population) : 2, 1] = search.population.f.argmin()
