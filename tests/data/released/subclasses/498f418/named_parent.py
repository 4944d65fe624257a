from ibeta_bench.de import JSO


class NamedParent(JSO):
    def start(self, search):
        JSO.start(self, search)
        self.memory[:-1] = 0.6, 0.4
        self.count = 0

    def generation(self, search):
        JSO.generation(self, search)
        self.count += 1
        if self.count % 25 == 0:
            self.memory[0] = 0.5, 0.5
            self.pointer = 0
