from ibeta_bench.obl import GOBL


class HalfWay(GOBL):
    jump_rate = 0.3

    def opposites(self, search):
        return (super().opposites(search) + search.population.x) / 2
