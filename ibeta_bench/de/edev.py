"""EDEV (Wu, Shen, Li, Chen, Lin and Suganthan 2018): JADE, CoDE and EPSDE compete for most of the population.

In each generation the members are dealt at random into three groups, one for each constituent. Two are small indicator
groups of λN members. The rest go to the winner, which is chosen anew after every `period` generations.
"""

from typing import Annotated, Any, NamedTuple, Protocol

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.random import shuffle
from ibeta_bench.de.parts.assigned import checked_number
from ibeta_bench.de.parts.code import SMALLEST_GROUP, CodePart
from ibeta_bench.de.parts.epsde import EpsdePart
from ibeta_bench.de.parts.jade import JadePart
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import about

_JADE = 0
"""JADE comes first in `parts`, and is the first winner."""


class Constituent(Protocol):
    """A constituent is a DE that works on a group of `members`, which are rows of the population."""

    cost: int
    """It builds this many trials for each member."""

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        """Fill `out` with the group's trials."""

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        """Return the F and the CR of the trials just proposed."""

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Let the trials compete with the members, and return how much the group's values fell in all."""


class _Group(NamedTuple):
    """A constituent has these members and these trials."""

    part: Constituent
    members: Indices
    """This is a view of EDEV's order of the members, so each shuffle deals the group anew."""
    trials: Matrix
    """This is a view of the generation's batch of trials."""
    rows: slice
    """The trials lie in these rows of the batch."""


class EDEV(DE):
    """As in its authors' code, EDEV gives the large group to the constituent with the most gain per evaluation.

    Attributes:
        parts: JADE, CoDE and EPSDE, in this order.
        generations: how many have begun.
        winner: the position in `parts` of the one with the large group.
        credits: what each part has earned since the winner was chosen.
        costs: the evaluations that each part spends in a generation.
    """

    # Once gains are far smaller than this, the reward alternates between JADE and EPSDE.
    _first_credit = 1.0
    _run_attributes = ("parts", "generations", "winner", "credits", "costs")

    indicator_share: Annotated[float, about("λ, the share of each loser's group", gt=0, le=1 / 3)] = 0.1
    period: Annotated[int, about("generations between choices of the winner", ge=1)] = 20

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        indicator_size = _indicator_size(self.indicator_share, self.population_size)
        if indicator_size < SMALLEST_GROUP:
            raise ValueError(
                f"indicator_share × population_size is {indicator_size}, but CoDE needs a group of {SMALLEST_GROUP}. "
                "Raise one of them."
            )

    def start(self, search: Search) -> None:
        """Set up the three constituents, and give JADE the large group."""
        size = len(search.population)
        self._order = np.arange(size)
        indicator_size = self._checked_indicator_size()
        self._check_size(search)
        shuffle(self._order, search.stream)

        archive_capacity = size - 2 * indicator_size
        jade = JadePart(archive_capacity, search.dimension)
        code, epsde = self._code_and_epsde(search)
        self.parts: tuple[JadePart, Constituent, Constituent] = (jade, code, epsde)
        self.generations = 0
        self._reward(_JADE, search.dimension)

    def generation(self, search: Search) -> None:
        """Choose the winner if that is due, deal the members into groups, and let each part evolve its group."""
        self.generations += 1
        if self.generations % self.period == 0:
            self._reward(self._most_credit_per_evaluation(), search.dimension)
        self._check_size(search)
        shuffle(self._order, search.stream)

        for part, members, trials, _ in self._groups:
            part.propose(search, members, trials)
            if search.step_log:
                f, cr = part.last_settings(search, members)
                search.step_log.tell(f=f, cr=cr)

        # The groups do not see one another, so their trials can share a batch.
        all_values = search.evaluate(self._trials)
        self._check_size(search)
        if len(all_values) != len(self._trials):
            raise PluginMisuse("did not give one value for each trial")

        for position, (part, members, trials, rows) in enumerate(self._groups):
            values = all_values[rows]
            if search.step_log:
                target_values = search.population.f[members].repeat(part.cost)
                search.step_log.tell(success_rate=values < target_values)
            self.credits[position] += self._select_for_credit(part, search, members, trials, values)

    def _code_and_epsde(self, search: Search) -> tuple[Constituent, Constituent]:
        """Return CoDE and EPSDE. EPSDE's first best point is the best of a random indicator group."""
        population = search.population
        sample = self._order[: self._checked_indicator_size()]
        best = sample[population.f[sample].argmin()]
        code = CodePart(search.dimension)
        epsde = EpsdePart(population.x[best], float(population.f[best]))
        return code, epsde

    def _select_for_credit(
        self, part: Constituent, search: Search, members: Indices, trials: Matrix, values: Vector
    ) -> float:
        """Let the part select, and return its credit: how much the group's values fell in all."""
        return part.select(search, members, trials, values)

    def _most_credit_per_evaluation(self) -> int:
        """Return the position of the part with the highest credit/cost. In a tie it is the earliest."""
        ratios = [self.credits[position] / self.costs[position] for position in range(3)]
        return ratios.index(max(ratios))

    def _reward(self, winner: int, dimension: int) -> None:
        """Give the winner the large group, and start the credits anew."""
        indicator_size = self._checked_indicator_size()
        sizes = [indicator_size] * 3
        sizes[winner] = len(self._order) - 2 * indicator_size

        self.winner = winner
        self.credits = [self._first_credit] * 3
        self.costs = [part.cost * size for part, size in zip(self.parts, sizes, strict=True)]
        self._trials = np.empty((sum(self.costs), dimension))

        self._groups: list[_Group] = []
        first_member = 0
        first_row = 0
        for part, size, cost in zip(self.parts, sizes, self.costs, strict=True):
            members = self._order[first_member : first_member + size]
            rows = slice(first_row, first_row + cost)
            self._groups.append(_Group(part, members, self._trials[rows], rows))
            first_member += size
            first_row += cost

    def _checked_indicator_size(self) -> int:
        """Return the size of an indicator group for the current `indicator_share`, which a subclass may assign."""
        share = checked_number("indicator_share", self.indicator_share)
        if not 0 < share <= 1 / 3:
            raise PluginMisuse(f"set indicator_share to {share:g}; EDEV's three groups need it above 0 and at most 1/3")
        indicator_size = _indicator_size(share, self.population_size)
        if indicator_size < SMALLEST_GROUP:
            raise PluginMisuse(
                f"made indicator_share × population_size {indicator_size}, but CoDE needs a group of {SMALLEST_GROUP}"
            )
        size = len(self._order)
        if size < 3 * indicator_size:
            raise PluginMisuse(f"has {size} members, too few for EDEV's three groups of {indicator_size}")
        return indicator_size

    def _check_size(self, search: Search) -> None:
        """Refuse a population that no longer fits the groups, since the kernels check no index."""
        x = search.population.x
        size = len(self._order)
        if x.shape != (size, search.dimension) or len(search.population.f) != size:
            raise PluginMisuse(f"changed the population's shape to {x.shape}; EDEV's groups need {size} members")


def _indicator_size(share: float, population_size: int) -> int:
    """Return round(λN), but at most a third of N, which rounding up could exceed."""
    return min(round_half_up(share * population_size), population_size // 3)
