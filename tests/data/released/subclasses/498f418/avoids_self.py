from ibeta_bench.de import LSHADERSP


class AvoidsSelf(LSHADERSP):
    def draw_donors(self, search, avoid_self, out):
        LSHADERSP.draw_donors(self, search, True, out)
