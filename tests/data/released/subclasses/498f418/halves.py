from ibeta_bench.de import LSHADE


class Halves(LSHADE):
    def shrink(self, search):
        size = max(5, self.first_size >> int(4 * search.progress))
        if self.cut_population(search, size):
            self.after_cut(search)
