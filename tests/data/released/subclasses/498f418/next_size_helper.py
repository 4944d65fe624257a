from ibeta_bench.de import LSHADE


class NextSizeHelper(LSHADE):
    def next_size(self, progress):
        return self.first_size * (4 / self.first_size) ** progress

    def planned_size(self, progress):
        return self.next_size(progress)
