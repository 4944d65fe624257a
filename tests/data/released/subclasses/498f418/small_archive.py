from ibeta_bench.de import SHADE


class SmallArchive(SHADE):
    def archive_capacity(self, size):
        return size // 3
