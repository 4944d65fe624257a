"""The base class of the OBL variants, and the limits [a, b] within which they reflect."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from ibeta_bench.arrays import Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, at_least, at_most
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.roles import Opposition
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about

Bounds = Annotated[Literal["box", "population"], about("reflect within the box, or the population's range")]
Schedule = Annotated[Literal["instead", "after"], about("a jump comes instead of a DE generation, or after one")]


class NoOpposition(Opposition):
    """The DE runs alone and never jumps. The paper calls this "Original"."""

    label = "Original"
    schedule = "never"

    def start_for(self, hosts_start: float) -> float:
        """Return a share of the budget that no run reaches."""
        return math.inf


class OBL(Opposition):
    """An OBL variant now and then lets the members compete with their opposites, which is called a jump.

    Subclass it and write `opposites`, or the whole `jump`.
    """

    jump_rate: Annotated[Share, about("Jr, the chance of a jump in an iteration")] = 0.3
    schedule: Schedule = "after"
    bounds: Bounds = "population"
    start: Annotated[Share | None, about("share of the budget before the first jump; by default the DE's")] = None

    def start_for(self, hosts_start: float) -> float:
        """Return the share of the budget from which jumps happen: `start` if it is set, or else the DE's."""
        if self.start is None:
            return hosts_start
        return self.start

    def current_jump_rate(self, search: Search) -> float:
        """Return Jr, the chance of a jump in this iteration."""
        return self.jump_rate

    def limits(self, search: Search, points: Matrix | None = None) -> tuple[Vector, Vector]:
        """Return the limits (a, b) of the reflection, each of shape (D,).

        They are the range of `points`, which by default are all members, and in EOBL the elite. On the first jump,
        and with `bounds: box`, they are the box.
        """
        if self.bounds == "box" or self.first_jump:
            return search.low, search.high
        if points is None:
            points = self._points_that_span_limits(search)
        points = plain_floats(points)
        if points.shape[1:] != search.low.shape:
            raise PluginMisuse(f"asked for the range of points of shape {points.shape}, not (n, {search.dimension})")
        return range_of(points)

    def _points_that_span_limits(self, search: Search) -> Matrix:
        """Return the points whose range `limits` gives by default."""
        return search.population.x

    def opposites(self, search: Search) -> Matrix:
        """Return the opposites, of shape (N, D) and inside the box. Row i is made from member i."""
        raise NotImplementedError(f"{type(self).__name__} needs a method opposites(self, search)")

    def adapt(self, success_rate: float) -> None:
        """Learn from the share of the new population that is opposites, after each jump but the first."""

    def jump(self, search: Search) -> None:
        """Evaluate the opposites, and keep the N best of them and the members."""
        population = search.population
        points = search.points_from(self.opposites)
        values = search.evaluate(points)
        parents = np.arange(len(population))
        success_rate = population.unite(points, values, parents)
        if not self.first_jump:
            self.adapt(success_rate)


def range_of(x: Matrix) -> tuple[Vector, Vector]:
    """Return the smallest and the largest value of the points in each coordinate."""
    least = np.empty(x.shape[1])
    most = np.empty(x.shape[1])
    _find_extremes(x, least, most)
    return least, most


@kernel
def _find_extremes(x: Matrix, least: Vector, most: Vector) -> None:
    """Set least[j] to min_i x_ij and most[j] to max_i x_ij."""
    if len(x) == 0:
        raise PluginMisuse("asked for the range of no points")
    for j in range(0, x.shape[1], WIDTH):
        smallest = load(x[0], j)
        largest = smallest
        for i in range(1, len(x)):
            coordinates = load(x[i], j)
            smallest = at_most(smallest, coordinates)
            largest = at_least(largest, coordinates)
        store(least, j, smallest)
        store(most, j, largest)


def checked_limits(obl: OBL, search: Search) -> tuple[Vector, Vector]:
    """Call the hook `limits`, and return its a and b as finite arrays of shape (D,) with a ≤ b."""
    returned = obl.limits(search)
    try:
        a, b = returned
    except (TypeError, ValueError):
        raise PluginMisuse("has a method limits that must return a pair (a, b)") from None
    shape = search.low.shape
    a = _limit_as_vector(a, shape)
    b = _limit_as_vector(b, shape)
    if not _are_finite_and_ordered(a, b):
        raise PluginMisuse("has a method limits that must return finite a and b, with a ≤ b in each coordinate")
    return a, b


def _limit_as_vector(limit: Any, shape: tuple[int, ...]) -> Vector:
    """Return one limit as an array of this shape. A single number holds for every coordinate."""
    try:
        vector = plain_floats(limit)
    except PluginMisuse:
        raise PluginMisuse("has a method limits that must return numbers as a and b") from None
    if vector.shape == shape:
        return vector
    if np.ndim(limit) == 0:
        return np.full(shape, vector[0])
    raise PluginMisuse(f"has a method limits that must return numbers or arrays of shape {shape}, not {vector.shape}")


@kernel
def _are_finite_and_ordered(a: Vector, b: Vector) -> bool:
    """Return whether −∞ < a_j ≤ b_j < ∞ in each coordinate j."""
    for j in range(len(a)):  # noqa: SIM110
        if not -np.inf < a[j] <= b[j] < np.inf:
            return False
    return True
