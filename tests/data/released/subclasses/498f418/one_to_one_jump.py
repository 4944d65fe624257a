import numpy as np

from ibeta_bench import OBL


class OneToOneJump(OBL):
    def jump(self, search):
        a, b = self.limits(search)
        points = np.clip(a + b - search.population.x, search.low, search.high)
        search.population.select(points, search.evaluate(points))
