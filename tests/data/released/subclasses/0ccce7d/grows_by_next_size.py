from ibeta_bench.de import JSO


class GrowsByNextSize(JSO):
    def next_size(self, search):
        return 20 + int(80 * min(search.progress, 1 - search.progress))
