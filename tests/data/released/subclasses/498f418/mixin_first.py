import numpy as np

from ibeta_bench.de import JADE


class Centroid:
    def generation(self, search):
        super().generation(search)
        point = search.population.x.mean(axis=0, keepdims=True)
        search.population.unite(point, search.evaluate(point), np.array([0]))


class MixinFirst(Centroid, JADE):
    pass
