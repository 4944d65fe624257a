from ibeta_bench.obl import EOBL


class NarrowerElite(EOBL):
    jump_rate = 0.3

    def limits(self, search, points=None):
        a, b = super().limits(search, points)
        return (a + points.mean(axis=0)) / 2, b
