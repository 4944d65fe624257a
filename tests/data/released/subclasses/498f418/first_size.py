from ibeta_bench.de import JSO


class FirstSize(JSO):
    def start(self, search):
        super().start(search)
        self.first_size = 2 * len(search.population)
