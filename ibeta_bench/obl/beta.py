"""The beta family: BetaCOBL (Park and Lee 2016), and iBetaCOBL and the linear forms (Choi, Togelius and Cheong).

The members differ in their measure of diversity and in their crossover. The formulas of the opposite point are in
beta_kernels.py, and those of the diversity in diversity.py.
"""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import IndexTable, Matrix, Vector, plain_floats
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.obl import diversity
from ibeta_bench.obl.base import OBL, range_of
from ibeta_bench.obl.beta_kernels import cross_with_opposites, draw_spreads, replace_by_better_candidate
from ibeta_bench.operators import crossover
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Added, Share, about


class BetaCOBL(OBL):
    """BetaCOBL (Park and Lee 2016) draws each opposite from a beta distribution, and crosses it with its member.

    A subclass may override `diversity` and `candidates`.
    """

    _idle_hooks = ("opposites", "adapt", "limits")
    jump_rate = 0.05
    schedule = "instead"
    bounds = "box"
    diversity_threshold: Annotated[float, about("DT; at or below it only the worse half jumps", ge=0)] = 1e-6
    spread_variance: Annotated[float, about("variance of g in the concave spread", ge=0, le=100)] = 0.5
    low_cr: Annotated[Share, about("share of the first candidate that comes from the opposite")] = 0.1
    high_cr: Annotated[Share, about("the same for the second candidate")] = 0.9
    keep_copies: Annotated[bool, about("a candidate equal to its parent enters the union")] = True

    def jump(self, search: Search) -> None:
        """Let all members jump if the diversity v is above DT, or else the worse half (selection switching)."""
        width = search.high - search.low
        v = self.diversity(search.population.x, width)
        if v > self.diversity_threshold:
            self._jump_everyone(search, v)
        else:
            self._jump_worse_half(search, v)

    def diversity(self, x: Matrix, width: Vector) -> float:
        """Return the diversity v as the mean distance to the nearest other point."""
        return diversity.nearest_neighbour(x, width)

    def candidates(self, search: Search, x: Matrix, v: float) -> Matrix:
        """Return two candidates for each of the points x: first all those at the low CR, then those at the high."""
        x = plain_floats(x)
        size, dimension = x.shape
        if self.bounds == "box":
            a = search.low
            b = search.high
        else:
            a, b = range_of(search.population.x)

        masks = new_masks(2 * size, dimension)
        self.draw_masks(self.low_cr, search, masks[:size])
        self.draw_masks(self.high_cr, search, masks[size:])

        concave = np.empty(size)
        spreads = np.empty(size)
        draw_spreads(v, self.spread_variance, search.stream, concave, spreads)

        scratch = np.empty(2 * (dimension + WIDTH))
        candidates = np.empty((2 * size, dimension))
        cross_with_opposites(x, a, b, concave, spreads, masks, search.stream, scratch, candidates)
        return candidates

    def draw_masks(self, cr: float, search: Search, masks: IndexTable) -> None:
        """Mark in each row of `masks` the coordinates that come from the opposite, by binomial crossover."""
        crossover.binomial(cr, search.dimension, search.stream, masks)

    def _jump_everyone(self, search: Search, v: float) -> None:
        """Keep the N best of the members and their 2N candidates."""
        population = search.population
        candidates = self.candidates(search, population.x, v)
        values = search.evaluate(candidates)
        if not self.keep_copies:
            parent_points = np.vstack((population.x, population.x))
            is_copy = (candidates == parent_points).all(axis=1)
            values[is_copy] = np.inf
        parents = np.arange(len(population))
        population.unite(candidates, values, parents)

    def _jump_worse_half(self, search: Search, v: float) -> None:
        """Let each member of the worse half compete with its own two candidates."""
        population = search.population
        worse_half = population.ranking()[len(population) // 2 :]
        candidates = plain_floats(self.candidates(search, population.x[worse_half], v))
        values = search.evaluate(candidates)
        replace_by_better_candidate(population.x, population.f, worse_half, candidates, values)


class BetaCOBLLinear1(BetaCOBL):
    """This form of BetaCOBL measures the diversity in O(N·D), from the distances to the centroid."""

    label = "BetaCOBL_linear1"

    def diversity(self, x: Matrix, width: Vector) -> float:
        """Return the diversity v as the mean distance to the centroid."""
        return diversity.centroid(x, width)


class BetaCOBLLinear2(BetaCOBL):
    """This form of BetaCOBL measures the diversity in O(N·D), from the variance of each coordinate."""

    label = "BetaCOBL_linear2"

    def diversity(self, x: Matrix, width: Vector) -> float:
        """Return the diversity v = (1/D) √(Σ_j Var_j/width_j)."""
        return diversity.pairwise(x, width)


class IBetaCOBL(BetaCOBLLinear2):
    """iBetaCOBL (Choi, Togelius and Cheong, arXiv:1908.08011) is BetaCOBL in linear time, with a crossover in runs.

    A subclass may override `diversity(x, width)`, of shapes (N, D) and (D,), and `candidates(search, x, v)`.
    """

    label = "iBetaCOBL"
    _shadowable_parameters = ("scattered",)

    period: Annotated[float, about("T, the mean length of a run from t plus one from x", ge=1e-3, le=1e9)] = 10.0
    empty_runs: Annotated[bool, about("a run tests before it copies; false is the loop as printed")] = True
    scattered: Annotated[bool, about("permute each mask, so that its coordinates are not adjacent"), Added(False)] = (
        False
    )

    def draw_masks(self, cr: float, search: Search, masks: IndexTable) -> None:
        """Mark the coordinates that come from the opposite t, by multiple exponential crossover.

        Runs from t and from x alternate. Their mean lengths are T·CR and T·(1 − CR).
        """
        crossover.multiple_exponential(cr, self.period, self.empty_runs, search.dimension, search.stream, masks)
        if self.scattered:
            crossover.scatter(search.dimension, search.stream, masks)
