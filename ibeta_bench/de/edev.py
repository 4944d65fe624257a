"""EDEV (Wu, Shen, Li, Chen, Lin and Suganthan 2018): JADE, CoDE and EPSDE compete for most of the population."""

from typing import Annotated, Any, Protocol

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.random import shuffle
from ibeta_bench.de.base import PART_HOOKS
from ibeta_bench.de.code import SMALLEST_GROUP, CodePart
from ibeta_bench.de.epsde import EpsdePart
from ibeta_bench.de.jade import JadePart
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import about


class Constituent(Protocol):
    cost: int
    """Trials a member."""

    def propose(self, search: Search, members: Indices, out: Matrix) -> None: ...

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        """The F and CR of the trials just proposed."""

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float: ...


class EDEV(DE):
    """As its authors' code has it: the reward goes by the gain in value."""

    # Once gains are far smaller than this, the reward alternates between JADE and EPSDE.
    _first_credit = 1.0
    _idle_hooks = ("trials", "f_and_cr", *PART_HOOKS)
    _run_attributes = ("parts", "generations", "winner", "credits", "costs")

    indicator_share: Annotated[float, about("λ, the share of each loser's group", gt=0, le=1 / 3)] = 0.1
    period: Annotated[int, about("generations between choices of the winner", ge=1)] = 20

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._small = min(round_half_up(self.indicator_share * self.population_size), self.population_size // 3)
        if self._small < SMALLEST_GROUP:
            raise ValueError(
                f"indicator_share × population_size is {self._small}, but CoDE needs a group of {SMALLEST_GROUP}. "
                "Raise one of them."
            )

    def _code_and_epsde(self, search: Search) -> tuple[Constituent, Constituent]:
        population, sample = search.population, self._order[: self._small]
        best = sample[population.f[sample].argmin()]
        return CodePart(search.dimension), EpsdePart(population.x[best], float(population.f[best]))

    def start(self, search: Search) -> None:
        size = len(search.population)
        if size < 3 * self._small:
            raise PluginMisuse(f"has {size} members, too few for EDEV's three groups of {self._small}")
        self._order = np.arange(size)
        self._check_size(search)
        shuffle(self._order, search.stream)
        self.parts = JadePart(size - 2 * self._small, search.dimension), *self._code_and_epsde(search)
        self.generations = 0
        self._crown(0, search.dimension)

    def _check_size(self, search: Search) -> None:
        x, f = search.population.x, search.population.f
        if x.shape != (len(self._order), search.dimension) or len(f) != len(x):
            raise PluginMisuse(
                f"changed the population's shape to {x.shape}; EDEV's groups need {len(self._order)} members"
            )

    def _crown(self, winner: int, dimension: int) -> None:
        """Give the winner the large group, and start the credits anew."""
        self.winner = winner
        self.credits = [self._first_credit] * 3
        sizes = [len(self._order) - 2 * self._small if m == winner else self._small for m in range(3)]
        self.costs = [part.cost * size for part, size in zip(self.parts, sizes, strict=True)]
        self._trials = np.empty((sum(self.costs), dimension))
        self._groups: list[tuple[Constituent, Indices, Matrix, slice]] = []
        member = row = 0
        for part, size, cost in zip(self.parts, sizes, self.costs, strict=True):
            rows = slice(row, row + cost)
            self._groups.append((part, self._order[member : member + size], self._trials[rows], rows))
            member, row = member + size, row + cost

    def generation(self, search: Search) -> None:
        self.generations += 1
        if self.generations % self.period == 0:
            self._crown(max(range(3), key=lambda m: self.credits[m] / self.costs[m]), search.dimension)
        self._check_size(search)
        shuffle(self._order, search.stream)
        # The groups do not see one another, so their trials can share a batch.
        for part, members, trials, _ in self._groups:
            part.propose(search, members, trials)
            if search.step_log:
                f, cr = part.last_settings(search, members)
                search.step_log.tell(f=f, cr=cr)
        values = search.evaluate(self._trials)
        self._check_size(search)
        if len(values) != len(self._trials):
            raise PluginMisuse("did not give one value for each trial")
        for m, (part, members, trials, rows) in enumerate(self._groups):
            if search.step_log:
                search.step_log.tell(success_rate=values[rows] < search.population.f[members].repeat(part.cost))
            self.credits[m] += self._earned(part, search, members, trials, values[rows])

    def _earned(self, part: Constituent, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Let the part select, and return the credit for it."""
        return part.select(search, members, trials, values)
