from ibeta_bench.de import JSO


class AssignsP(JSO):
    def generation(self, search):
        if search.progress > 0.3:
            self.p = 0.5
        super().generation(search)
