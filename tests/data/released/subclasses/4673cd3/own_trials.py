import numpy as np

from ibeta_bench import operators
from ibeta_bench.de import LSHADE


class OwnTrials(LSHADE):
    def trials(self, search):
        x, rng = search.population.x, search.rng
        pool = np.vstack((x, self.archive[: self.archive_size]))
        pbest = x[operators.pbest_donors(rng, search.population.f, 0.2)]
        v = x + self.drawn_f[:, None] * (pbest - x + rng.permutation(x) - rng.choice(pool, len(x)))
        u = operators.exponential_crossover(rng, x, v, self.drawn_cr)
        return operators.repair(rng, x, u, search.low, search.high, "reflect")
