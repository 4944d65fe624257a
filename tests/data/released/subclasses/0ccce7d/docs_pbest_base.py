from ibeta_bench.de import JSO


class PbestBase(JSO):
    def mutate(self, search, pbest, r1, r2):
        return pbest + self.drawn_f[:, None] * (r1 - r2)
