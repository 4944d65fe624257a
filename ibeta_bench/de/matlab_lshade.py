"""L-SHADE as the MATLAB programs of LSHADE-SPACMA and LSHADE-cnEpSin have it."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.base import BUILDING
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, SuccessfulTrials
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import draw_cells, draw_f_and_cr, lehmer_mean, total_gain
from ibeta_bench.operators.distinct_archive import add_if_new, drop_at_random
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


@kernel
def _archive(x: Matrix, beaten: Indices, rows: Matrix, keys: Vector, size: int, capacity: int, stream: Stream) -> int:
    """A row's key is its first coordinate."""
    for k in range(size):
        keys[k] = rows[k, 0]
    for i in beaten:
        if not 0 <= i < len(x) or x.shape[1] != rows.shape[1]:
            raise PluginMisuse("asked to archive a member that the population does not have")
        size = add_if_new(x[i], x[i, 0], rows, keys, size)
    return drop_at_random(rows, keys, size, max(capacity, 0), stream)


class MatlabLSHADE(Shrinking):
    """A tie keeps the parent, the archive is JADE's, and a terminal cell stays so. A cell has a third number."""

    first_cell = (0.5, 0.5, 0.5)
    _idle_hooks = ("learn",)
    _drawn_thirds: Vector

    archive_rate: ArchiveRate = 1.4
    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = 0.11

    def usual_size(self, dimension: int) -> int:
        return 18 * dimension

    def _choose_kernels(self) -> None:
        super()._choose_kernels()
        owner = next(each for each in type(self).__mro__ if "_build_at_once" in vars(each))
        self._builds_at_once = all(getattr(type(self), hook) is getattr(owner, hook) for hook in BUILDING)

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def after_cut(self, search: Search) -> None:
        self.cut_archive(self.archive_capacity(len(search.population)))

    def elite_sizes(self, search: Search) -> Indices:
        return equal_elites(self.p, len(search.population.f))

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        draw_cells(self.memory, search.stream, cells := np.empty((3, len(search.population.f))))
        f, cr, self._drawn_thirds = cells[0], cells[1], cells[2]
        draw_f_and_cr(f, cr, search.stream)
        return f, cr

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        self._drawn_thirds = np.empty(0)
        settings = super().draw_settings(search)
        if not len(self._drawn_thirds):
            # A subclass has drawn F and CR without us.
            self._draw_thirds_alone(search)
        return settings

    def _draw_thirds_alone(self, search: Search) -> None:
        MatlabLSHADE.f_and_cr(self, search)

    def choose_winners(self, search: Search, trials: Matrix, values: Vector) -> Any:
        return values < search.population.f

    def update_archive(self, search: Search, beaten: Indices, capacity: int) -> Matrix:
        size, beaten = len(rows := self._live_archive()), np.ascontiguousarray(beaten, np.int64)
        if size + len(beaten) > len(self._archive_slots):
            self._archive_slots = np.resize(rows, (size + 2 * len(beaten), search.dimension))
        slots = self._archive_slots
        size = _archive(search.population.x, beaten, slots, np.empty(len(slots)), size, capacity, search.stream)
        self.archive = self._live_rows = slots[:size]
        return self.archive

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        raise NotImplementedError

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        f, cr, gains = map(plain_floats, (successes.f, successes.cr, successes.gains))
        if total_gain(gains):
            old_f, old_cr, old_third = self.memory[self.pointer].tolist()
            new_cr = TERMINAL if old_cr == TERMINAL else lehmer_mean(cr, gains, TERMINAL)
            new_third = self._learn_third(old_third, successes.members, gains)
            self.memory[self.pointer] = lehmer_mean(f, gains, old_f), new_cr, new_third
            self.pointer = (self.pointer + 1) % self.memory_size
