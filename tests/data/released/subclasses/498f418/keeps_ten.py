from ibeta_bench.de import LSHADERSP


class KeepsTen(LSHADERSP):
    def cut_population(self, search, size):
        return super().cut_population(search, max(size, 10))

    def cut_archive(self, capacity):
        super().cut_archive(max(capacity, 10))
