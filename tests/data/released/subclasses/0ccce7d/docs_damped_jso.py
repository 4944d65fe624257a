from ibeta_bench.de import JSO


class DampedJSO(JSO):
    damping: float = 0.2

    def mutate(self, search, pbest, r1, r2):
        x = search.population.x
        f = self.drawn_f * (1 - self.damping * search.progress)
        return x + self.drawn_fw[:, None] * (pbest - x) + f[:, None] * (r1 - r2)
