from ibeta_bench.obl import QOBL


class BoxLimits(QOBL):
    jump_rate = 0.3

    def limits(self, search):
        return search.low / 2, search.high / 2
