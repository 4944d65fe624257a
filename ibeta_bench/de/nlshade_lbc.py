"""NL-SHADE-LBC (Stanovov, Akhmedova and Semenkin 2022), after their code."""

import math
from typing import Annotated

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.de.base import BUILDING
from ibeta_bench.de.resizing import FINAL_SIZE
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import MemorySize, SuccessfulTrials
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import INFINITE_GAIN, PARAMETER_SPREAD, draw_cells, draw_f_and_cr, total_gain
from ibeta_bench.operators.donors import exponential_rank
from ibeta_bench.operators.pbest import pbest_mutant
from ibeta_bench.operators.repairs import midpoint_repair
from ibeta_bench.search.population import replace_winners
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import about

_ATTEMPTS = 100
_RANK_PRESSURE = 1.0
"""The paper has 4."""
_BIAS = 1.5
_NEUTRAL = 0.5


@inline
def _redrawn_f(location: float, stream: Stream) -> float:
    f = 0.0
    while f <= 0:
        f = location + PARAMETER_SPREAD * math.tan(math.pi * (uniform(stream) - 0.5))
    return min(f, 1.0)


@inline
def _donors(x: Matrix, archive: Matrix, ranking: Indices, elite: int, i: int, stream: Stream) -> tuple[Vector, ...]:
    """r1 may be the target."""
    pbest = i
    while pbest == i:
        pbest = ranking[below(stream, elite)]
    r1 = r2 = pbest
    while r1 == pbest:
        r1 = below(stream, len(x))
    if len(archive) and uniform(stream) < 0.5:
        return x[pbest], x[r1], archive[below(stream, len(archive))]
    while r2 == i or r2 == pbest or r2 == r1:  # noqa: SIM109
        r2 = ranking[exponential_rank(stream, len(x), _RANK_PRESSURE)]
    return x[pbest], x[r1], x[r2]


@kernel
def _trials(
    population: tuple[Matrix, Vector, Matrix],
    settings: tuple[Vector, Vector, float, int],
    box: tuple[Vector, Vector],
    stream: Stream,
    spare: IndexTable,
    mask: Indices,
    out: Matrix,
) -> None:
    """A trial that leaves the box is built again with a new F, which replaces the old in `f`."""
    (x, values, archive), (f, cr, location, elite), (low, high) = population, settings, box
    if not len(x) == len(values) == len(f) == len(cr) >= max(elite, 4) or not x.shape[1] == archive.shape[1] == len(
        low
    ):
        raise PluginMisuse("has fewer than 4 members, or lacks D coordinates, a value, an F or a CR for one")
    if not location > -1:
        raise PluginMisuse("has a memory cell whose F is NaN, or far below 0")
    rank(values, spare[0], spare[1])
    for i in range(len(x)):
        for attempt in range(_ATTEMPTS):
            if attempt:
                f[i] = _redrawn_f(location, stream)
            pbest, plus, minus = _donors(x, archive, spare[0], elite, i, stream)
            draw_binomial_mask(cr[i], len(low), stream, mask)
            for j in range(0, len(low), WIDTH):
                own, least, most = load(x[i], j), load(low, j), load(high, j)
                u = where(chosen(mask, j), pbest_mutant(own, pbest, plus, minus, j, f[i], 1.0), own)
                if any_lane((u < least) | (u > most)) and attempt + 1 < _ATTEMPTS:
                    break
                store(out[i], j, midpoint_repair(u, own, least, most))
            else:
                break


@kernel
def _archive(x: Matrix, f: Vector, beaten: Indices, slots: Matrix, values: Vector, size: int, stream: Stream) -> int:
    """Once it is full, a parent looks for a slot that is no better than itself."""
    if x.shape[1] != slots.shape[1]:
        raise PluginMisuse("has members or an archive without D coordinates")
    for i in beaten[: len(beaten) if len(slots) else 0]:
        slot, size = size, min(size + 1, len(slots))
        for _ in range(len(slots) + 1 if slot == len(slots) else 0):
            slot = below(stream, size)
            if values[slot] >= f[i]:
                break
        copy_row(x[i], slots[slot])
        values[slot] = f[i]
    return size


@kernel
def _biased_mean(s: Vector, gains: Vector, power: float) -> float:
    """Σ w s^p / Σ w s^(p − 1.5). It is no true mean: equal values s give s^1.5."""
    if len(s) != len(gains):
        raise PluginMisuse("did not give one F, one CR and one gain for each success")
    total, above, beneath = total_gain(gains), 0.0, 0.0
    for k in range(len(s)):
        if 0 < gains[k] < INFINITE_GAIN:
            if s[k] == 0 and power < _BIAS:
                return 0.0
            term = gains[k] / total * s[k] ** (power - _BIAS)
            above, beneath = above + term * s[k] * math.sqrt(s[k]), beneath + term
    return above / beneath if beneath > 1e-6 else _NEUTRAL


class NLSHADELBC(Shrinking):
    """NL-SHADE-LBC (Stanovov, Akhmedova and Semenkin 2022): non-linear reduction, and a bias that changes linearly.

    A subclass may override `first_population`, `f_and_cr`, `choose_winners`, `update_memory` and `next_size`, or
    `trials`, of shape (N, D).
    """

    label = "NL-SHADE-LBC"
    first_cell = (0.5, 0.9)
    _idle_hooks = (*BUILDING, "update_archive", "draw_donors", "elite_sizes", "learn")

    memory_size: Annotated[MemorySize | None, about("H; by default 20 D")] = None  # type: ignore[assignment]

    def usual_size(self, dimension: int) -> int:
        return 23 * dimension

    def planned_size(self, progress: float) -> float:
        size, since = self._regrown or (self.first_size, 0.0)
        share = (progress - since) / (1 - since)
        return float(size - (size - FINAL_SIZE) * share ** (1 - share))

    def _cells_at(self, dimension: int) -> int:
        return self.memory_size or 20 * dimension

    def _sizes_at(self, dimension: int) -> dict[str, int]:
        return super()._sizes_at(dimension) | {"memory_size": self._cells_at(dimension)}

    def start(self, search: Search) -> None:
        self.memory_size = self._cells_at(search.dimension)
        super().start(search)
        self._archived_values, self._cell_of_redraws = np.empty(0), -1

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """The CR values are dealt out by rank: the best member gets the smallest."""
        cells = np.empty((2, len(search.population.f)))
        self._cell_of_redraws = draw_cells(self.memory, search.stream, cells)
        draw_f_and_cr(f := cells[0], cr := cells[1], search.stream)
        cr[search.population.ranking()] = np.sort(cr)
        return f, cr

    def trials(self, search: Search) -> Matrix:
        x, cell, self._cell_of_redraws = search.population.x, self._cell_of_redraws, -1
        location = self.memory.item(cell if cell >= 0 else search.rng.integers(len(self.memory)), 0)
        settings = self.drawn_f, self.drawn_cr, location, max(2, int(len(x) * (0.2 + 0.1 * search.progress)))
        population, spare, out = (x, search.population.f, self._live_archive()), self._tables_for(len(x))[0], x.copy()
        _trials(population, settings, (search.low, search.high), search.stream, spare, self._mask, out)
        return out

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        f, cr, gains = map(plain_floats, (successes.f, successes.cr, successes.gains))
        if total_gain(gains):
            memory, cell = self.memory, self.pointer
            memory[cell, 0] = (memory[cell, 0] + _biased_mean(f, gains, 3.5 - 2 * search.progress)) / 2
            memory[cell, 1] = (memory[cell, 1] + _biased_mean(cr, gains, 1 + search.progress / 2)) / 2
            self.pointer = (cell + 1) % len(memory)

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        """A parent that ties goes to the archive too."""
        (won, successes), population = self._winners_and_successes(search, trials, values), search.population
        if len(successes.members):
            self._call_hook("update_memory", self, search, successes)
        else:
            self.memory[self.pointer] = _NEUTRAL
        if len(beaten := won.nonzero()[0]):
            size, slots = len(self._live_archive()), self._archive_slots
            if len(self._archived_values) < len(slots):
                self._archived_values = np.append(self._archived_values, np.full(len(slots), np.inf))
            search.check_population(len(won))
            size = _archive(population.x, population.f, beaten, slots, self._archived_values, size, search.stream)
            self.archive = self._live_rows = slots[:size]
            replace_winners(population.x, population.f, trials, values, won)
