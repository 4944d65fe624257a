"""Linear population size reduction (Tanabe and Fukunaga 2014), and what a subclass may do to N instead."""

from collections.abc import Callable
from typing import Annotated, ClassVar

import numpy as np

from ibeta_bench import limits
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, about, is_patched

FINAL_SIZE = 4
_STEADY_GROWTH = 10


def linear_size(first_size: float, progress: float) -> float:
    return first_size - (first_size - FINAL_SIZE) * progress


class Resizing(DE):
    """N falls to 4 over the run. A subclass does each generation and each jump's aftermath through `_then_shrink`."""

    opposition_start = 0.75

    population_size: Annotated[PopulationSize | None, about("the first N; by default it grows with D")] = None  # type: ignore[assignment]

    _part_hooks: ClassVar[tuple[str, ...]] = (*DE._part_hooks, "next_size")
    _size_left = _last_plan = limits.POPULATION
    _size_before_growth = 0
    """If `next_size` added members after the last step."""
    _growths = 0
    """Steps in a row before which a subclass added members."""
    _regrown: tuple[int, float] | None = None
    """N and the share of the budget, when a subclass last added members."""

    def usual_size(self, dimension: int) -> int:
        raise NotImplementedError

    def initial_size(self, dimension: int) -> int:
        return self.population_size or max(FINAL_SIZE, self.usual_size(dimension))

    def start(self, search: Search) -> None:
        super().start(search)
        self.first_size = self._size_left = self._last_plan = len(search.population)
        self._growths, self._regrown = 0, None

    def _is_plain(self, variant: type) -> bool:
        """Whether this is that very variant, with no method replaced. Only then may a kernel stand in for the hooks."""
        has_own_methods = any(callable(member) and name != "_call_hook" for name, member in vars(self).items())
        return type(self) is variant and not has_own_methods and not is_patched(type(self))

    def planned_size(self, progress: float) -> float:
        size, since = self._regrown or (self.first_size, 0.0)
        return linear_size(size, (progress - since) / (1 - since))

    def next_size(self, search: Search) -> int:
        """N after a generation or a jump. The worst members go; new ones come from `first_population`."""
        return round_half_up(self.planned_size(search.progress))

    def cut_population(self, search: Search, size: int) -> bool:
        """Drop the worst members. Returns whether any went."""
        too_many = size < len(search.population.f)
        if too_many:
            search.population.keep_best(size)
        self._size_left = len(search.population.f)
        return too_many

    def after_cut(self, search: Search) -> None:
        """Called after members went."""

    def _after_growth(self, search: Search) -> None:
        self._size_left = len(search.population)

    def _apply_next_size(self, search: Search) -> bool:
        """Returns whether members went."""
        if len(search.population.f) > self._size_left:
            self._keep_added_members(search)
        size, is_own = self._call_hook("next_size", self, search), "next_size" in self._call_hook.users
        if is_own and not (isinstance(size, int | np.integer) and FINAL_SIZE <= size <= limits.POPULATION):
            rule = f"a whole number from {FINAL_SIZE} to {limits.POPULATION:,}"
            raise self._call_hook.misuse("next_size", f"must return {rule}, not {size!r}")
        if size <= self._size_before_growth:
            search.warn("has a next_size that drops the members it has just added. Keep returning the larger N")
        missing, self._size_before_growth = size - len(search.population.f), 0
        if missing > 0 and is_own:
            self._size_before_growth = len(search.population.f)
            points = self._call_hook.array(
                "first_population", (missing, search.dimension), np.float64, self, search, missing
            )
            search.population.add(points, search.evaluate(points))
            self._after_growth(search)
        elif missing > 0 and size > self._last_plan:
            search.warn("has a planned_size that rises, but that adds no members. Override next_size instead")
        self._last_plan = size
        return self.cut_population(search, size)

    def shrink(self, search: Search) -> None:
        """Bring the population, and any archive, to what the spent budget asks for."""
        if self._apply_next_size(search):
            self.after_cut(search)

    def _keep_added_members(self, search: Search) -> None:
        """The reduction starts anew from the N that a subclass has left."""
        if self._growths == _STEADY_GROWTH:
            search.warn("adds members in every generation, and they stay. To drop the worst, call population.keep_best")
        if len(search.population) > self.planned_size(search.progress) and search.progress < 1:
            self._regrown = len(search.population), search.progress
            if "next_size" in self._call_hook.users or self.planned_size(search.progress) < len(search.population):
                search.warn("added members, which its own plan of N may drop again. Return the larger N from next_size")
        self._after_growth(search)

    def _then_shrink(self, search: Search, step: Callable[[Search], None]) -> None:
        self._growths = self._growths + 1 if len(search.population.f) > self._size_left else 0
        if self._growths:
            self._keep_added_members(search)
        step(search)
        self._shrink_after_step(search)

    def _shrink_after_step(self, search: Search) -> None:
        self.shrink(search)
