"""The beta family: BetaCOBL (Park and Lee 2016), and iBetaCOBL and the linear forms (Choi, Togelius and Cheong)."""

import math
from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.beta import dipped_betas, peaked_betas
from ibeta_bench.compiled.elementary import exp
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, any_lane, at_most, where
from ibeta_bench.compiled.masks import chosen, new_masks
from ibeta_bench.compiled.memory import block_at, copy_row, load, store
from ibeta_bench.compiled.random import fill_normals, log_uniforms, normals, uniforms
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.obl import diversity
from ibeta_bench.obl.base import OBL, range_of
from ibeta_bench.operators import crossover
from ibeta_bench.operators.repairs import clip
from ibeta_bench.plugins import legacy
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Added, Share, about

# Diversity reaches 0 in converged runs; the spread must stay finite and positive.
_LEAST_DIVERSITY = 1e-300
_LARGEST_LOG_SPREAD = 200.0


@kernel
def draw_spreads(v: float, variance: float, stream: Stream, concave: Vector, spreads: Vector) -> None:
    """For each point, 1 if its distribution is concave and 0 if convex, and its spread s."""
    log_base = -0.5 * math.log(max(v, _LEAST_DIVERSITY))
    for i in range(0, len(spreads), WIDTH):
        is_concave, log_spread = uniforms(stream) < 0.5, log_base * (1.0 + math.sqrt(variance) * normals(stream))
        spread = exp(clip(log_spread, -_LARGEST_LOG_SPREAD, _LARGEST_LOG_SPREAD))
        store(concave, i, where(is_concave, 1.0, 0.0))
        store(spreads, i, where(is_concave, spread, 0.9 + 0.1 * math.sqrt(v)))


@inline
def _shapes(mode: Lanes, s: float) -> tuple[Lanes, Lanes]:
    """α and β. The one that is not s is ((s − 2) m + 1)/(1 − m), with m the mode's distance from the nearer end."""
    m = at_most(mode, 1.0 - mode)
    other = (s * m + (1.0 - 2.0 * m)) / (1.0 - m)
    return where(mode < 0.5, other, s), where(mode < 0.5, s, other)


@kernel
def cross_with_opposites(
    x: Matrix,
    a: Vector,
    b: Vector,
    concave: Vector,
    spreads: Vector,
    masks: IndexTable,
    stream: Stream,
    spare: Vector,
    out: Matrix,
) -> None:
    """Rows i and n + i cross x[i] with the same opposite t, which is drawn only where either mask takes it."""
    size, dimension = x.shape
    noise, chunks = block_at(spare, 0), (dimension + WIDTH - 1) // WIDTH
    for i in range(size):
        # Both shapes lie between 1 and s.
        peaked = spreads[i] > 1.0
        if peaked:
            fill_normals(stream, chunks, noise)
        else:
            for k in range(chunks):
                noise[k] = log_uniforms(stream)
        for k in range(chunks):
            j = k * WIDTH
            own = t = load(x[i], j)
            first, second = chosen(masks[i], j), chosen(masks[size + i], j)
            least, most = load(a, j), load(b, j)
            wanted = (first | second) & (least < most)
            if any_lane(wanted):
                z = (own - least) / (most - least)
                if any_lane(wanted & ~((z >= 0.0) & (z <= 1.0))):
                    raise PluginMisuse("asked for the opposite of a point outside its limits")
                alpha, beta = _shapes(1.0 - z if concave[i] else z, spreads[i])
                if peaked:
                    share = peaked_betas(alpha, beta, noise[2 * k], noise[2 * k + 1], wanted, stream)
                else:
                    share = dipped_betas(alpha, beta, noise[k], wanted, stream)
                t = where(wanted, at_most(least + (most - least) * share, most), own)
            store(out[i], j, where(first, t, own))
            store(out[size + i], j, where(second, t, own))


@kernel
def _replace_by_better(x: Matrix, f: Vector, parents: Indices, candidates: Matrix, values: Vector) -> None:
    if len(f) != len(x) or len(values) != 2 * len(parents) or candidates.shape != (len(values), x.shape[1]):
        raise PluginMisuse("did not give two candidates, each with its value, for each parent")
    for k in range(len(parents)):
        if parents[k] >= len(f):
            raise PluginMisuse("dropped members in the middle of a jump")
        better = k if values[k] <= values[len(parents) + k] else len(parents) + k
        if values[better] <= f[parents[k]]:
            f[parents[k]] = values[better]
            copy_row(candidates[better], x[parents[k]])


class BetaCOBL(OBL):
    """A subclass may override `diversity` and `candidates`."""

    _idle_hooks = ("opposites", "adapt", "limits")
    jump_rate = 0.05
    schedule = "instead"
    bounds = "box"
    diversity_threshold: Annotated[float, about("DT; at or below it only the worse half jumps", ge=0)] = 1e-6
    spread_variance: Annotated[float, about("variance of g in the concave spread", ge=0, le=100)] = 0.5
    low_cr: Annotated[Share, about("share of the first candidate that comes from the opposite")] = 0.1
    high_cr: Annotated[Share, about("the same for the second candidate")] = 0.9
    keep_copies: Annotated[bool, about("a candidate equal to its parent enters the union")] = True

    def diversity(self, x: Matrix, width: Vector) -> float:
        return diversity.nearest_neighbour(x, width)

    def draw_masks(self, cr: float, search: Search, masks: IndexTable) -> None:
        crossover.binomial(cr, search.dimension, search.stream, masks)

    def candidates(self, search: Search, x: Matrix, v: float) -> Matrix:
        """Two for each of the points x: first all those at the low CR, then those at the high."""
        x = plain_floats(x)
        size, dimension = x.shape
        a, b = (search.low, search.high) if self.bounds == "box" else range_of(search.population.x)
        masks = new_masks(2 * size, dimension)
        self.draw_masks(self.low_cr, search, masks[:size])
        self.draw_masks(self.high_cr, search, masks[size:])
        concave, spreads, out = np.empty(size), np.empty(size), np.empty((2 * size, dimension))
        draw_spreads(v, self.spread_variance, search.stream, concave, spreads)
        cross_with_opposites(x, a, b, concave, spreads, masks, search.stream, np.empty(2 * (dimension + WIDTH)), out)
        return out

    def jump(self, search: Search) -> None:
        """Selection switching."""
        v = self.diversity(search.population.x, search.high - search.low)
        if v > self.diversity_threshold:
            self._jump_everyone(search, v)
        else:
            self._jump_worse_half(search, v)

    def _jump_everyone(self, search: Search, v: float) -> None:
        population = search.population
        points = self.candidates(search, population.x, v)
        values = search.evaluate(points)
        if not self.keep_copies:
            values[(points == np.vstack((population.x, population.x))).all(axis=1)] = np.inf
        population.unite(points, values, np.arange(len(population)))

    def _jump_worse_half(self, search: Search, v: float) -> None:
        population = search.population
        worse = population.ranking()[len(population) // 2 :]
        points = self.candidates(search, population.x[worse], v)
        _replace_by_better(population.x, population.f, worse, plain_floats(points), search.evaluate(points))


class BetaCOBLLinear1(BetaCOBL):
    label = "BetaCOBL_linear1"

    def diversity(self, x: Matrix, width: Vector) -> float:
        return diversity.centroid(x, width)


class BetaCOBLLinear2(BetaCOBL):
    label = "BetaCOBL_linear2"

    def diversity(self, x: Matrix, width: Vector) -> float:
        return diversity.pairwise(x, width)


class IBetaCOBL(BetaCOBLLinear2):
    """iBetaCOBL (Choi, Togelius and Cheong, arXiv:1908.08011): BetaCOBL in linear time, with a crossover in runs.

    A subclass may override `diversity(x, width)`, of shapes (N, D) and (D,), and `candidates(search, x, v)`.
    """

    label = "iBetaCOBL"
    _yielded, _scatters = ("scattered",), False

    period: Annotated[float, about("T, the mean length of a run from t plus one from x", ge=1e-3, le=1e9)] = 10.0
    empty_runs: Annotated[bool, about("a run tests before it copies; false is the loop as printed")] = True
    scattered: Annotated[bool, about("permute each mask, so that its coordinates are not adjacent"), Added(False)] = (
        False
    )

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._scatters = vars(self).get("scattered") is True and not legacy.is_taken_over(type(self), "scattered")

    def draw_masks(self, cr: float, search: Search, masks: IndexTable) -> None:
        crossover.multiple_exponential(cr, self.period, self.empty_runs, search.dimension, search.stream, masks)
        if self._scatters:
            crossover.scatter(search.dimension, search.stream, masks)
