from ibeta_bench.de import JSO


class CountsTrials(JSO):
    def start(self, search):
        super().start(search)
        self.trials = 0

    def generation(self, search):
        self.trials += len(search.population)
        super().generation(search)
        if self.trials > 1000:
            self.trials = 0
            self.memory = self.new_memory()
