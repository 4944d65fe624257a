"""CoDE and EPSDE as they are usually described, for EDEV-textbook."""

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels import textbook as kernels
from ibeta_bench.de.kernels.epsde import SETTINGS
from ibeta_bench.de.parts.code import CodePart
from ibeta_bench.de.parts.epsde import f_and_cr_of
from ibeta_bench.search.state import Search

SETTING = "epsde_setting"
"""The population keeps each member's packed setting as a trait of this name."""


class TextbookCode(CodePart):
    """This CoDE always draws distinct donors, scales both differences of rand/2 by F, and repairs by the midpoint."""

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        """Fill `out` with three trials for each member, in adjacent rows."""
        x = search.population.x
        kernels.code_trials(
            x, members, search.low, search.high, search.stream, self._donors, self._mask, self._pair_counts, out
        )


class TextbookEpsde:
    """In this EPSDE a member keeps its setting while it succeeds. As a trait, the setting follows it through a jump.

    Attributes:
        successful: its first `length` entries are the settings of all successful trials so far.
    """

    cost = 1

    def __init__(self, search: Search) -> None:
        population = search.population
        population.traits[SETTING] = search.rng.integers(SETTINGS, size=len(population))
        self.successful: Indices = np.empty(0, np.int64)
        self.length = 0
        self._donors: Indices = np.empty(5, np.int64)
        self._mask = new_masks(1, search.dimension)[0]

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        """Fill `out` with one trial for each member, built with that member's setting."""
        x = search.population.x
        f = search.population.f
        settings = search.population.traits[SETTING]
        kernels.epsde_trials(
            x, f, members, settings, search.low, search.high, search.stream, self._donors, self._mask, out
        )

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        """Return the F and the CR of the trials just proposed."""
        settings = search.population.traits[SETTING]
        return f_and_cr_of(settings[members])

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Keep the trials that are no worse, and give the other members new settings.

        Return 0, since EDEV-textbook rewards the number of successes and needs no gain.
        """
        longest_list = self.length + len(members)
        if longest_list > len(self.successful):
            self.successful = np.resize(self.successful, 2 * longest_list)

        x = search.population.x
        f = search.population.f
        settings = search.population.traits[SETTING]
        self.length = kernels.epsde_select(
            x, f, members, trials, values, settings, self.successful, self.length, search.stream
        )
        return 0.0
