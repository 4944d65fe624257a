from ibeta_bench.de import JSO


class UsualSize(JSO):
    opposition_start = 0.4

    def usual_size(self, dimension):
        return super().usual_size(dimension) // 5
