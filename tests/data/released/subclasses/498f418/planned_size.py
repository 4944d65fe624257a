from ibeta_bench.de import LSHADE


class PlannedSize(LSHADE):
    def planned_size(self, progress):
        return 4 + (self.first_size - 4) * (1 - progress) ** 2
