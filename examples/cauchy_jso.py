"""jSO in which a trial sometimes inherits from a Cauchy perturbation of its target, instead of from the target."""

import numpy as np

from ibeta_bench import operators, override
from ibeta_bench.de import JSO


class CauchyJSO(JSO):
    chance: float = 0.2  # That a trial is perturbed.
    scale: float = 0.1

    @override
    def trials(self, search):
        u, x, rng = super().trials(search), search.population.x, search.rng
        perturbed = (u == x) & (rng.random((len(x), 1)) < self.chance)
        u = np.where(perturbed, x + self.scale * rng.standard_cauchy(x.shape), u)
        return operators.repair(rng, x, u, search.low, search.high)
