"""What L-SHADE and its descendants share: SHADE's generation, with an archive that follows N."""

from typing import ClassVar

import numpy as np

from ibeta_bench.arrays import Indices
from ibeta_bench.de.resizing import FINAL_SIZE, Resizing
from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.search.state import Search

_NOBODY: Indices = np.empty(0, np.int64)


class Shrinking(Resizing, SuccessHistory):
    """L-SHADE, jSO and LSHADE-RSP are siblings, which users' subclasses rely on."""

    _part_hooks: ClassVar[tuple[str, ...]] = (*SuccessHistory._part_hooks, "next_size")
    _idle_hooks: ClassVar[tuple[str, ...]] = ()

    def _size_steady_until(self, size: int) -> float:
        if self._regrown or size > self.first_size:
            return 0.0
        return (self.first_size - size + 0.5) / (self.first_size - FINAL_SIZE) if size > FINAL_SIZE else 1.0

    def after_cut(self, search: Search) -> None:
        self.cut_archive(len(search.population))

    def _after_growth(self, search: Search) -> None:
        super()._after_growth(search)
        self._archive_room = max(self._archive_room, self.archive_capacity(self._size_left))
        self._renew_archive(search, _NOBODY)

    def _shrink_after_step(self, search: Search) -> None:
        capacity = self._archive_room
        self.shrink(search)
        if capacity != self._archive_room and "update_archive" in self._call_hook.changed:
            self._renew_archive(search, _NOBODY)

    def generation(self, search: Search) -> None:
        self._then_shrink(search, super().generation)

    def after_jump(self, search: Search) -> None:
        self._then_shrink(search, super().after_jump)
