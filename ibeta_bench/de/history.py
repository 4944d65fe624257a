"""The generation that SHADE and its descendants share: memories of successful F and CR, and a slot archive."""

from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.compiled.random import below
from ibeta_bench.de.base import Adaptive
from ibeta_bench.errors import Misfit
from ibeta_bench.operators.adaptation import draw_f_and_cr, gain
from ibeta_bench.operators.pbest import pbest_trials, uniform_donors
from ibeta_bench.search.population import check_contest
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import about

MemorySize = Annotated[int, about("H, the number of memory cells", ge=1, le=100_000)]
ArchiveRate = Annotated[float, about("the archive's capacity, as a multiple of N", ge=0, le=10)]
TERMINAL = -1.0
FIXED_CELL = 0.9
"""jSO and LSHADE-RSP have one cell that always holds this F and CR."""


class Successes(NamedTuple):
    """A generation's successes: the means of F, F², CR and CR², weighted by gain. All 0 if nothing was gained."""

    f: float
    f_squared: float
    cr: float
    cr_squared: float
    with_positive_cr: int


@kernel
def _read_cells(memory: Matrix, stream: Stream, f: Vector, cr: Vector) -> None:
    if len(memory) == 0 or memory.shape[1] != 2:
        raise Misfit("has a memory that is not of shape (H, 2)")
    for i in range(len(f)):
        cell = below(stream, len(memory))
        f[i], cr[i] = memory[cell, 0], memory[cell, 1]


@kernel
def _select(
    x: Matrix,
    values: Vector,
    trials: Matrix,
    trial_values: Vector,
    f: Vector,
    cr: Vector,
    ties_succeed: bool,
    archive: Matrix,
    size: int,
    stream: Stream,
) -> tuple[int, int, tuple[float, float, float, float, int]]:
    """Returns the archive's size, the number of successes, and the fields of `Successes`."""
    check_contest(x, values, trials, trial_values)
    if len(f) != len(x) or len(cr) != len(x) or not 0 <= size <= len(archive):
        raise Misfit("lacks an F or a CR for a member, or has an archive_size outside its archive")
    count = with_positive_cr = 0
    total = sum_f = sum_ff = sum_cr = sum_crcr = 0.0
    for i in range(len(x)):
        if trial_values[i] > values[i]:
            continue
        if ties_succeed or trial_values[i] < values[i]:
            weight = gain(values[i], trial_values[i])
            count, with_positive_cr, total = count + 1, with_positive_cr + (cr[i] > 0), total + weight
            sum_f, sum_ff = sum_f + weight * f[i], sum_ff + weight * f[i] * f[i]
            sum_cr, sum_crcr = sum_cr + weight * cr[i], sum_crcr + weight * cr[i] * cr[i]
            if size < len(archive):
                copy_row(x[i], archive[size])
                size += 1
            elif size > 0:
                copy_row(x[i], archive[below(stream, size)])
        copy_row(trials[i], x[i])
        values[i] = trial_values[i]
    if total == 0.0:
        total = 1.0
    return size, count, (sum_f / total, sum_ff / total, sum_cr / total, sum_crcr / total, with_positive_cr)


def lehmer(mean: float, mean_square: float, otherwise: float) -> float:
    """Σ w s² / Σ w s."""
    return mean_square / mean if mean > 0 else otherwise


class SuccessHistory(Adaptive):
    """A subclass says how large the elite and the archive are, and what a memory cell learns."""

    memory_size: MemorySize = 5

    first_cell: ClassVar[tuple[float, float]] = (0.5, 0.5)
    late_stage_rules: ClassVar[bool] = False
    ties_succeed: ClassVar[bool] = False

    def archive_capacity(self, size: int) -> int:
        return size

    def elite_sizes(self, search: Search) -> Indices:
        """For each target, how many of the best members its pbest is drawn from."""
        raise NotImplementedError

    def learn(self, f: float, cr: float, successes: Successes) -> tuple[float, float]:
        """The new content of a cell that held f and cr."""
        raise NotImplementedError

    def new_memory(self) -> Matrix:
        return np.tile(self.first_cell, (self.memory_size, 1))

    def start(self, search: Search) -> None:
        size = len(search.population)
        self.memory = self.new_memory()
        self.pointer = 0
        self.archive: Matrix = np.empty((self.archive_capacity(size), search.dimension))
        self.archive_size = 0
        self._mask = new_masks(1, search.dimension)[0]

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        f, cr = np.empty(len(search.population)), np.empty(len(search.population))
        _read_cells(self.memory, search.stream, f, cr)
        draw_f_and_cr(f, cr, search.stream)
        if self.late_stage_rules:
            progress = search.progress
            if progress < 0.5:
                np.maximum(cr, 0.7 if progress < 0.25 else 0.6, out=cr)
            if progress < 0.6:
                np.minimum(f, 0.7, out=f)
        return f, cr

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        """F and CR for each target, and the factor by which the pull to pbest exceeds F."""
        f, cr = self.f_and_cr(search)
        if not self.late_stage_rules:
            return f, cr, 1.0
        progress = search.progress
        return f, cr, 0.7 if progress < 0.2 else 0.8 if progress < 0.4 else 1.2

    def draw_donors(self, search: Search, avoid_self: bool, out: IndexTable) -> None:
        size, ranking = len(search.population), search.population.ranking()
        elite_sizes = np.ascontiguousarray(self.elite_sizes(search), np.int64)
        uniform_donors(np.arange(size), ranking, elite_sizes, avoid_self, size, self.archive_size, search.stream, out)

    def trials(self, search: Search) -> Matrix:
        x = search.population.x
        donors, out = np.empty((len(x), 4), np.int64), np.empty(x.shape)
        self.draw_donors(search, self.late_stage_rules and search.progress < 0.5, donors)
        f, cr, low, high = self.drawn_f, self.drawn_cr, search.low, search.high
        pbest_trials(x, self.archive, donors, f, self._pull, cr, low, high, search.stream, self._mask, out)
        return out

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        x, f, archive = search.population.x, search.population.f, (self.archive, self.archive_size)
        self.archive_size, count, means = _select(
            x, f, trials, values, self.drawn_f, self.drawn_cr, self.ties_succeed, *archive, search.stream
        )
        if count:
            old_f, old_cr = self.memory[self.pointer].tolist()
            self.memory[self.pointer] = self.learn(old_f, old_cr, Successes(*means))
            self.pointer = (self.pointer + 1) % self.memory_size

    def generation(self, search: Search) -> None:
        f, cr, self._pull = self.draw_settings(search)
        self.drawn_f, self.drawn_cr = search.per_member(f), search.per_member(cr)
        super().generation(search)
