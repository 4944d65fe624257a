from ibeta_bench.de import LSHADE


class ArithmeticMeans(LSHADE):
    def learn(self, f, cr, successes):
        return successes.f, successes.cr
