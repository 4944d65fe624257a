"""Whole generations of SHADE and its descendants in one call. At 10-D, the calls would cost more than the steps."""

from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.kernels.success_history import Stage, draw_donors, draw_from_memory, select_and_learn
from ibeta_bench.operators.pbest import pbest_trials
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled


class State(NamedTuple):
    """What the generations change. The arrays are changed in place, and the new counts are returned."""

    x: Matrix
    values: Vector
    archive: Matrix
    memory: Matrix
    stream: Stream
    spent: int
    archive_size: int
    pointer: int


class Rules(NamedTuple):
    """What stays the same in all these generations."""

    low: Vector
    high: Vector
    stage: Stage
    elite_sizes: Indices
    by_rank: bool
    ties_succeed: bool
    learning_cells: int
    memory_rule: int
    """The address of the kernel that gives a cell's new content."""


class Scratch(NamedTuple):
    """The arrays in which a generation works, since a kernel allocates nothing."""

    trials: Matrix
    numbers: Matrix
    positions: IndexTable
    donors: IndexTable
    mask: Indices


def new_scratch(size: int, dimension: int, mask: Indices) -> Scratch:
    """Return the arrays for a population of this size."""
    trials = np.empty((size, dimension))
    return Scratch(trials, np.empty((3, size)), np.empty((3, size), np.int64), np.empty((size, 4), np.int64), mask)


@kernel
def generations(
    state: State, rules: Rules, scratch: Scratch, last_start: int, problem: CompiledProblem, record: Record
) -> tuple[int, int, int]:
    """Do a generation, and more while fewer than `last_start` evaluations are spent.

    Return the evaluations spent, the archive's size and the memory's pointer.
    """
    x, values, archive, memory, stream, spent, archive_size, pointer = state
    stage = rules.stage
    trials = scratch.trials
    donors = scratch.donors
    f = scratch.numbers[0]
    cr = scratch.numbers[1]
    trial_values = scratch.numbers[2]
    cells = scratch.positions[0]
    ranking = scratch.positions[1:]
    while True:
        draw_from_memory(memory, stage.cr_min, stage.f_max, stream, cells, f, cr)
        draw_donors(values, rules.elite_sizes, rules.by_rank, stage.avoid_self, archive_size, stream, ranking, donors)
        pbest_trials(x, archive, donors, f, stage.fw_factor, cr, rules.low, rules.high, stream, scratch.mask, trials)
        evaluate_compiled(problem, record, trials, trial_values, spent)
        spent += len(x)
        archive_size, pointer = select_and_learn(
            x,
            values,
            trials,
            trial_values,
            f,
            cr,
            rules.ties_succeed,
            archive,
            archive_size,
            memory,
            pointer,
            rules.learning_cells,
            rules.memory_rule,
            stream,
        )
        if spent >= last_start:
            return spent, archive_size, pointer
