from ibeta_bench.de import JSO


class Quadratic(JSO):
    def next_size(self, search):
        return round(4 + (self.first_size - 4) * (1 - search.progress) ** 2)
