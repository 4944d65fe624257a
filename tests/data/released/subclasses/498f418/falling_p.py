from ibeta_bench.de import LSHADE


class FallingP(LSHADE):
    def generation(self, search):
        self.p = 0.4 - 0.3 * search.progress
        super().generation(search)
