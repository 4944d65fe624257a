"""EPSDE (Mallipeddi, Suganthan, Pan and Tasgetiren 2011), as EDEV's code has it."""

from collections import deque

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels import epsde as kernels
from ibeta_bench.search.state import Search

_REMEMBERED_GENERATIONS = 11


def f_and_cr_of(settings: Indices) -> tuple[Vector, Vector]:
    """Return the F and the CR of each packed setting."""
    # The uncompiled function works on whole arrays.
    unpacked = kernels.unpacked.py_func(settings)  # type: ignore[attr-defined]
    return unpacked.f, unpacked.cr


class EpsdePart:
    """EPSDE draws a strategy, an F and a CR for each trial. The more it fails, the more it reuses successful ones.

    Attributes:
        best, best_value: its own best point. It never learns of those that the other parts find.
        failure_rates: the share of the trials that failed, in each of the latest generations.
        choices: for each of the latest trials, its setting and the place in the list that its success would delete.
    """

    cost = 1

    def __init__(self, best: Vector, best_value: float) -> None:
        self.best = best.copy()
        self.best_value = best_value
        self.failure_rates: deque[float] = deque(maxlen=_REMEMBERED_GENERATIONS)
        self._successful: Vector = np.empty(0)
        self._length = 0
        self._donors: Indices = np.empty(4, np.int64)
        self._mask = new_masks(1, len(best))[0]

    @property
    def successful_settings(self) -> Vector:
        """Return the list of successful settings, the oldest first."""
        return self._successful[: self._length]

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        """Draw a setting for each member, and fill `out` with their trials."""
        stream = search.stream
        failure_rate = sum(self.failure_rates) / max(1, len(self.failure_rates))
        self.choices: IndexTable = np.empty((len(members), 2), np.int64)
        kernels.draw_settings(self.successful_settings, failure_rate, stream, self.choices)

        x = search.population.x
        # Normal numbers are drawn 2·WIDTH at a time.
        noise = np.empty(out.size + 2 * WIDTH)
        kernels.build_trials(
            x, members, self.best, self.choices, search.low, search.high, stream, self._donors, self._mask, noise, out
        )

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        """Return the F and the CR of the trials just proposed."""
        return f_and_cr_of(self.choices[:, kernels.SETTING_COLUMN])

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Keep the better trials, note their settings, and return how much the group's values fell in all."""
        longest_list = self._length + len(members)
        if longest_list > len(self._successful):
            self._successful = np.concatenate((self._successful, np.empty(longest_list)))

        x = search.population.x
        f = search.population.f
        self._length, failures, total_gain, self.best_value = kernels.select(
            x, f, members, trials, values, self.choices, self.best, self.best_value, self._successful, self._length
        )
        self.failure_rates.append(failures / len(members))
        return total_gain
