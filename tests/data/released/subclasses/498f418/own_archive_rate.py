from ibeta_bench.de import JSO


class OwnArchiveRate(JSO):
    archive_rate: float = 0.1  # The chance that the archive is emptied.

    def generation(self, search):
        super().generation(search)
        if search.rng.random() < self.archive_rate:
            self.archive_size = 0
