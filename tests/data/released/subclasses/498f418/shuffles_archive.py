from ibeta_bench.de import LSHADE


class ShufflesArchive(LSHADE):
    def after_cut(self, search):
        search.rng.shuffle(self.archive[: self.archive_size])
        super().after_cut(search)
