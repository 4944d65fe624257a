from ibeta_bench.de.operators import round_half_up
from ibeta_bench.de.pbest import equal_elites
from ibeta_bench.de.shrinking import Shrinking


class OwnShrinking(Shrinking):
    def usual_size(self, dimension):
        return round_half_up(4.5 * dimension)

    def elite_sizes(self, search):
        return equal_elites(0.2, len(search.population))

    def learn(self, f, cr, successes):
        return successes.f, successes.cr
