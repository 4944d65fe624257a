from ibeta_bench.obl import COOBL


class AdaptiveRate(COOBL):
    def adapt(self, success_rate):
        self.jump_rate = 0.05 + success_rate / 2

    def current_jump_rate(self, search):
        return self.jump_rate * (1 - search.progress)
