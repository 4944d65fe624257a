from ibeta_bench.de import LSHADE


class UpdateArchiveHelper(LSHADE):
    def update_archive(self, search):
        if self.archive_size:
            self.archive[search.rng.integers(self.archive_size)] = search.population.x.mean(axis=0)

    def generation(self, search):
        super().generation(search)
        self.update_archive(search)
