from ibeta_bench.de import LSHADERSP


class InitialSize(LSHADERSP):
    def initial_size(self, dimension):
        return 3 * dimension + 1
