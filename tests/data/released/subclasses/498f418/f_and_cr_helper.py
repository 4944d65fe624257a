from ibeta_bench.de import JSO


class FAndCrHelper(JSO):
    def f_and_cr(self, progress):
        return 0.8 - 0.4 * progress, 0.9

    def generation(self, search):
        self.memory[-1] = self.f_and_cr(search.progress)
        super().generation(search)
