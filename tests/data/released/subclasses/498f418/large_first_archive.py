from ibeta_bench.de import JSO


class LargeFirstArchive(JSO):
    def archive_capacity(self, size):
        return 3 * size

    def after_cut(self, search):
        self.cut_archive(3 * len(search.population))
