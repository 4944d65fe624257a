"""The plan for the population size N, and what happens to it when a subclass adds members."""

from typing import Annotated, Any

from ibeta_bench.operators.sizes import linear_size
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, about

FirstSize = Annotated[PopulationSize | None, about("the first N; by default it grows with D")]
_GROWTHS_TO_WARN = 10
_ALWAYS_GROWS = "adds members in every generation, and they stay. To drop the worst, call population.keep_best"
_PLAN_DROPS_THEM = "added members, which its own plan of N may drop again. Return the larger N from next_size"
_DROPS_NEW_MEMBERS = "has a next_size that drops the members it has just added. Keep returning the larger N"
_PLAN_RISES = "has a planned_size that rises, but that adds no members. Override next_size instead"


class SizePlan:
    """N falls from `first_size` to 4 over the run. If a subclass adds members, it falls anew from there.

    The methods that take a `variant` call its `planned_size`, its `first_population` and its `_after_growth`.
    """

    def __init__(self, first_size: int) -> None:
        self.first_size = first_size
        self.known_size = first_size
        """N as the plan last left it. A larger population has members that a subclass added."""
        self.has_restarted = False
        self._restart_size = 0
        self._restart_progress = 0.0
        self._last_wanted = first_size
        self._size_before_growth = 0
        self._growths_in_a_row = 0

    @property
    def start_size(self) -> int:
        """The N from which the present reduction started."""
        return self._restart_size if self.has_restarted else self.first_size

    def share_done(self, progress: float) -> float:
        """Return how far the present reduction has come, from 0 to 1."""
        return (progress - self._restart_progress) / (1 - self._restart_progress)

    def share_left(self, progress: float) -> float:
        """Return how much of the present reduction is still to come, from 1 to 0."""
        return (1 - progress) / (1 - self._restart_progress)

    def linear_size(self, progress: float) -> float:
        """Return N at this share of the budget under linear reduction, not yet rounded."""
        return linear_size(self.start_size, self.share_done(progress))

    def stays_at(self, size: int, progress: float) -> bool:
        """Return whether linear reduction, rounded to the nearest, surely leaves a population of this size alone."""
        is_on_plan = size == self.known_size and not self.has_restarted
        return is_on_plan and abs(linear_size(self.first_size, progress) - size) < 0.499

    def begin_step(self, variant: Any, search: Search) -> None:
        """Take in the members that a subclass has added since the last generation or jump."""
        if len(search.population.f) > self.known_size:
            self._growths_in_a_row += 1
            self.keep_added_members(variant, search)
        else:
            self._growths_in_a_row = 0

    def keep_added_members(self, variant: Any, search: Search) -> None:
        """Start the reduction anew if a subclass has added members, so that they are not dropped at once."""
        size = len(search.population.f)
        if size <= self.known_size:
            return
        if self._growths_in_a_row == _GROWTHS_TO_WARN:
            search.warn(_ALWAYS_GROWS)
        progress = search.progress
        if size > variant.planned_size(progress) and progress < 1:
            self.has_restarted = True
            self._restart_size = size
            self._restart_progress = progress
            if not variant._has_usual_next_size or variant.planned_size(progress) < size:
                search.warn(_PLAN_DROPS_THEM)
        self._note_growth(variant, search)

    def grow_to(self, wanted: int, variant: Any, search: Search) -> None:
        """Add and evaluate new members, if a subclass's `next_size` wants more than there are."""
        size = len(search.population.f)
        if wanted <= self._size_before_growth:
            search.warn(_DROPS_NEW_MEMBERS)
        self._size_before_growth = 0
        if wanted > size and not variant._has_usual_next_size:
            self._size_before_growth = size
            points = variant._hooks.first_population(search, wanted - size)
            search.population.add(points, search.evaluate(points))
            self._note_growth(variant, search)
        elif wanted > size and wanted > self._last_wanted:
            search.warn(_PLAN_RISES)
        self._last_wanted = wanted

    def _note_growth(self, variant: Any, search: Search) -> None:
        self.known_size = len(search.population)
        variant._after_growth(search)
