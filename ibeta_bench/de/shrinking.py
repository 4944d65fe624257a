"""What L-SHADE and its descendants add to SHADE's generation: N and the archive shrink over the run."""

from typing import ClassVar

import numpy as np

from ibeta_bench.arrays import Indices
from ibeta_bench.de.parts.size_plan import FirstSize, SizePlan
from ibeta_bench.de.success_history import GENERATION, SuccessHistory
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.sizes import FINAL_SIZE
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.views import View

_RESIZING = ("shrink", "next_size", "planned_size", "_rounded_size", "cut_population")
BETWEEN_GENERATIONS = (*_RESIZING, "after_cut", "cut_archive", "elite_sizes", "_elites", "_stage")
_NOBODY: Indices = np.empty(0, np.int64)


class Shrinking(SuccessHistory):
    """After each generation and each jump, the worst members go, so that N falls linearly to 4 at the end."""

    opposition_start = 0.75

    population_size: FirstSize = None  # type: ignore[assignment]

    first_size = View("_size_plan", "first_size")

    _hook_names: ClassVar[tuple[str, ...]] = (*SuccessHistory._hook_names, "next_size")
    _may_compile_generation = Unchanged(*GENERATION)
    _has_usual_plan = Unchanged(*_RESIZING)
    _has_usual_next_size = Unchanged("next_size")
    _has_usual_archive = Unchanged("update_archive")
    _may_batch_generations: ClassVar[bool | Unchanged] = False
    """A variant whose elite and archive change only with N sets this to `Unchanged(*BETWEEN_GENERATIONS)`."""

    def usual_size(self, dimension: int) -> int:
        """Return the first N that the variant's authors use."""
        raise NotImplementedError

    def initial_size(self, dimension: int) -> int:
        return self.population_size or max(FINAL_SIZE, self.usual_size(dimension))

    def start(self, search: Search) -> None:
        super().start(search)
        self._size_plan = SizePlan(len(search.population))
        self._known_archive_rate = self._current_archive_rate()

    def generation(self, search: Search) -> None:
        """Do a generation of SHADE, and then shrink."""
        self._follow_changes(search)
        super().generation(search)
        self._shrink_population_and_archive(search)

    def after_jump(self, search: Search) -> None:
        """Shrink, since a jump spends evaluations too."""
        self._follow_changes(search)
        self._shrink_population_and_archive(search)

    def _shrink_population_and_archive(self, search: Search) -> None:
        if self._has_usual_plan and self._size_plan.stays_at(len(search.population.f), search.progress):
            return
        capacity_before = self._external_archive.capacity
        self.shrink(search)
        if self._external_archive.capacity != capacity_before and not self._has_usual_archive:
            self._fit_archive_to_capacity(search)

    def shrink(self, search: Search) -> None:
        """Bring N, and the archive's capacity, to what the spent budget asks for."""
        if self._resize_population(search):
            self.after_cut(search)

    def _resize_population(self, search: Search) -> bool:
        """Bring N to `next_size`, and return whether any members went."""
        self._size_plan.keep_added_members(self, search)
        size = self._hooks.next_size(search)
        self._size_plan.grow_to(size, self, search)
        return self.cut_population(search, size)

    def next_size(self, search: Search) -> int:
        """Return N for the next generation. The worst members go, and new ones come from `first_population`."""
        return self._rounded_size(self.planned_size(search.progress))

    def planned_size(self, progress: float) -> float:
        """Return N = N_init − (N_init − 4) · progress, not yet rounded."""
        return self._size_plan.linear_size(progress)

    _rounded_size = staticmethod(round_half_up)

    def cut_population(self, search: Search, size: int) -> bool:
        """Keep only the `size` best members, and return whether any went."""
        has_too_many = len(search.population.f) > size
        if has_too_many:
            search.population.keep_best(size)
        self._size_plan.known_size = len(search.population.f)
        return has_too_many

    def after_cut(self, search: Search) -> None:
        """Let the archive's capacity follow N, which has just fallen."""
        self.cut_archive(len(search.population))

    def cut_archive(self, capacity: int) -> None:
        """Lower the archive's capacity. Its last rows go, unless an `update_archive` of the variant's own decides."""
        archive = self._external_archive
        archive.capacity = min(capacity, archive.capacity)
        if self._has_usual_archive:
            archive.drop_slots_beyond(capacity)

    def _fit_archive_to_capacity(self, search: Search) -> None:
        archive = self._external_archive
        archive.replace(self._hooks.update_archive(search, _NOBODY, archive.capacity))

    # The rest matters only if a subclass adds members or raises the archive's rate.

    def _current_archive_rate(self) -> float:
        # Not every variant has this parameter.
        return getattr(self, "archive_rate", 1.0)

    def _follow_changes(self, search: Search) -> None:
        self._size_plan.begin_step(self, search)
        rate = self._current_archive_rate()
        # Only a rate that was assigned anew needs to be compared.
        if rate is not self._known_archive_rate:
            if rate > self._known_archive_rate:
                self._enlarge_archive(search)
            self._known_archive_rate = rate

    def _after_growth(self, search: Search) -> None:
        self._enlarge_archive(search)

    def _enlarge_archive(self, search: Search) -> None:
        archive = self._external_archive
        archive.capacity = max(archive.capacity, self.archive_capacity(len(search.population)))
        self._fit_archive_to_capacity(search)

    def _steady_until(self, size: int) -> float:
        plan = self._size_plan
        is_linear = self._has_usual_plan and not plan.has_restarted and size <= plan.first_size
        if not (self._may_batch_generations and is_linear):
            return 0.0
        if size <= FINAL_SIZE:
            return 1.0
        # The planned size is rounded, so N stays until that has fallen by another half.
        return (plan.first_size - size + 0.5) / (plan.first_size - FINAL_SIZE)
