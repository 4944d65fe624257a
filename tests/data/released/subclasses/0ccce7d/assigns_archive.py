import numpy as np

from ibeta_bench.de import JSO


class AssignsArchive(JSO):
    def generation(self, search):
        super().generation(search)
        self.archive = np.vstack((search.population.x.mean(axis=0), self.archive[:-1]))
