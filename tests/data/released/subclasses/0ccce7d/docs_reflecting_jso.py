from ibeta_bench import operators
from ibeta_bench.de import JSO


class ReflectingJSO(JSO):
    def handle_bounds(self, search, trials):
        return operators.repair(search.rng, search.population.x, trials, search.low, search.high, "reflect")
