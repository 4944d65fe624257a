"""An opposition drawn from a Cauchy distribution, which the paper suggests as a next step."""

import numpy as np

from ibeta_bench import OBL, override


class CauchyOpposition(OBL):
    label = "CauchyOBL"
    scale: float = 0.1  # An annotated attribute is a parameter that the config can set.

    @override
    def opposites(self, search):
        x = search.population.x
        a, b = self.limits(search)
        noise = search.rng.standard_cauchy(x.shape)
        return np.clip(a + b - x + self.scale * (b - a) * noise, search.low, search.high)
