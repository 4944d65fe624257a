from ibeta_bench.de import LSRTDE


class SrtdeGrows(LSRTDE):
    def next_size(self, search):
        return 40 + int(20 * search.progress)
