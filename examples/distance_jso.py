"""jSO that learns F and CR from how far a success moved, not from its gain, as DISH does (Viktorin et al. 2019)."""

import numpy as np

from ibeta_bench import override
from ibeta_bench.de import JSO


class DistanceJSO(JSO):
    label = "jSO-distance"

    @override
    def update_memory(self, search, successes):
        distances = np.linalg.norm(successes.steps, axis=1)
        search.record("step_length", distances)  # A column and a figure in `ibeta-bench replay`.
        super().update_memory(search, successes._replace(gains=distances))
