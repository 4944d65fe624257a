"""The compiled steps of a generation of NL-SHADE-LBC."""

import math
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import (
    INFINITE_GAIN,
    PARAMETER_SPREAD,
    draw_cells,
    draw_f_and_cr,
    gain,
    total_gain,
)
from ibeta_bench.operators.donors import exponential_rank, round_half_up
from ibeta_bench.operators.pbest import pbest_mutant
from ibeta_bench.operators.repairs import midpoint_repair
from ibeta_bench.operators.sizes import FINAL_SIZE
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled
from ibeta_bench.search.population import replace_no_worse

NEUTRAL = 0.5
"""What a cell learns from a generation without successes."""
_ATTEMPTS = 100
_RANK_PRESSURE = 1.0
"""This is the code's value. The paper has 4."""
_BIAS = 1.5
_round_half_up = inline(round_half_up)


@kernel
def draw_f_and_ranked_cr(
    memory: Matrix, ranking: Indices, stream: Stream, scratch: IndexTable, cells: Indices, drawn: Matrix, cr: Vector
) -> None:
    """Draw F and CR into the two rows of `drawn`. Then deal the CR out to `cr`, the smallest to the best member."""
    draw_cells(memory, stream, cells, drawn)
    unsorted_cr = drawn[1]
    draw_f_and_cr(drawn[0], unsorted_cr, stream)
    order_of_cr = scratch[0]
    rank(unsorted_cr, order_of_cr, scratch[1])
    for place in range(len(ranking)):
        cr[ranking[place]] = unsorted_cr[order_of_cr[place]]


@inline
def _redrawn_f(location: float, stream: Stream) -> float:
    """Return a positive Cauchy number around the location, capped at 1."""
    f = 0.0
    while f <= 0:
        f = location + PARAMETER_SPREAD * math.tan(math.pi * (uniform(stream) - 0.5))
    return min(f, 1.0)


@inline
def _donors(x: Matrix, archive: Matrix, ranking: Indices, elite: int, i: int, stream: Stream) -> tuple[Vector, ...]:
    """Return pbest, r1 and r2 for target i. r1 may be the target, and r2 is from the archive half the time."""
    pbest = i
    while pbest == i:
        pbest = ranking[below(stream, elite)]
    r1 = pbest
    while r1 == pbest:
        r1 = below(stream, len(x))
    if len(archive) and uniform(stream) < 0.5:
        return x[pbest], x[r1], archive[below(stream, len(archive))]
    r2 = pbest
    while r2 == i or r2 == pbest or r2 == r1:  # noqa: SIM109
        r2 = ranking[exponential_rank(stream, len(x), _RANK_PRESSURE)]
    return x[pbest], x[r1], x[r2]


@kernel
def build_trials(
    x: Matrix,
    ranking: Indices,
    archive: Matrix,
    f: Vector,
    cr: Vector,
    location_of_redraws: float,
    progress: float,
    low: Vector,
    high: Vector,
    stream: Stream,
    mask: Indices,
    out: Matrix,
) -> None:
    """Build a trial for each member. One that leaves the box is built again with a new F, which replaces the old."""
    if not (len(x) == len(ranking) == len(f) == len(cr) >= 4 and x.shape[1] == archive.shape[1] == len(low)):
        raise PluginMisuse("has fewer than 4 members, or lacks D coordinates, a value, an F or a CR for one")
    if not location_of_redraws > -1:
        raise PluginMisuse("has a memory cell whose F is NaN, or far below 0")
    elite = max(2, int(len(x) * (0.2 + 0.1 * progress)))
    for i in range(len(x)):
        for attempt in range(_ATTEMPTS):
            if attempt > 0:
                f[i] = _redrawn_f(location_of_redraws, stream)
            pbest, r1, r2 = _donors(x, archive, ranking, elite, i, stream)
            draw_binomial_mask(cr[i], len(low), stream, mask)
            may_try_again = attempt + 1 < _ATTEMPTS
            is_whole = True
            for j in range(0, len(low), WIDTH):
                own = load(x[i], j)
                least = load(low, j)
                most = load(high, j)
                trial = where(chosen(mask, j), pbest_mutant(own, pbest, r1, r2, j, f[i], 1.0), own)
                if any_lane((trial < least) | (trial > most)) and may_try_again:
                    is_whole = False
                    break
                store(out[i], j, midpoint_repair(trial, own, least, most))
            if is_whole:
                break


@inline
def _slot_no_better_than(value: float, slot_values: Vector, size: int, stream: Stream) -> int:
    """Draw slots until one is no better than the value. After size + 1 draws, the last one has to do."""
    slot = 0
    for _ in range(size + 1):
        slot = below(stream, size)
        if slot_values[slot] >= value:
            break
    return slot


@kernel
def add_to_archive(
    x: Matrix, f: Vector, beaten: Indices, slots: Matrix, slot_values: Vector, size: int, stream: Stream
) -> int:
    """Archive the beaten members, and return the new size. In a full archive, each looks for a worse point."""
    if x.shape[1] != slots.shape[1]:
        raise PluginMisuse("has members or an archive without D coordinates")
    if len(slots) == 0:
        return size
    for i in beaten:
        if size < len(slots):
            slot = size
            size += 1
        else:
            slot = _slot_no_better_than(f[i], slot_values, size, stream)
        copy_row(x[i], slots[slot])
        slot_values[slot] = f[i]
    return size


@helper
def _biased_mean(s: Vector, gains: Vector, power: float) -> float:
    """Return Σ w s^p / Σ w s^(p − 1.5). It is no true mean: equal values s give s^1.5."""
    if len(s) != len(gains):
        raise PluginMisuse("did not give one F, one CR and one gain for each success")
    total = total_gain(gains)
    numerator = 0.0
    denominator = 0.0
    for k in range(len(s)):
        if 0 < gains[k] < INFINITE_GAIN:
            if s[k] == 0 and power < _BIAS:
                # The denominator is infinite.
                return 0.0
            term = gains[k] / total * s[k] ** (power - _BIAS)
            numerator += term * s[k] * math.sqrt(s[k])
            denominator += term
    return numerator / denominator if denominator > 1e-6 else NEUTRAL


@kernel
def learn(memory: Matrix, pointer: int, f: Vector, cr: Vector, gains: Vector, progress: float) -> int:
    """Let a cell learn from the successes, and return the new pointer."""
    if not 0 <= pointer < len(memory) or memory.shape[1] < 2:
        raise PluginMisuse("has a pointer outside its memory")
    if not total_gain(gains):
        return pointer
    memory[pointer, 0] = (memory[pointer, 0] + _biased_mean(f, gains, 3.5 - 2 * progress)) / 2
    memory[pointer, 1] = (memory[pointer, 1] + _biased_mean(cr, gains, 1 + progress / 2)) / 2
    return (pointer + 1) % len(memory)


@kernel
def planned_size(first_size: float, progress: float) -> float:
    """Return N under non-linear population size reduction, not yet rounded."""
    return first_size - (first_size - FINAL_SIZE) * progress ** (1 - progress)


class State(NamedTuple):
    """What the generations change. The arrays are changed in place, and the new counts are returned."""

    x: Matrix
    values: Vector
    slots: Matrix
    slot_values: Vector
    memory: Matrix
    stream: Stream
    spent: int
    archive_size: int
    pointer: int


class Plan(NamedTuple):
    """What stays the same in all these generations."""

    low: Vector
    high: Vector
    last_start: int
    budget: int
    first_size: float


class Scratch(NamedTuple):
    """The arrays in which a generation works, since a kernel allocates nothing."""

    trials: Matrix
    numbers: Matrix
    positions: IndexTable
    mask: Indices


def new_scratch(size: int, dimension: int, mask: Indices) -> Scratch:
    """Return the arrays for a population of this size."""
    return Scratch(np.empty((size, dimension)), np.empty((5, size)), np.empty((5, size), np.int64), mask)


@kernel
def generations(
    state: State, plan: Plan, scratch: Scratch, problem: CompiledProblem, record: Record
) -> tuple[int, int, int]:
    """Do a generation, and more until N is due to fall or `plan.last_start` evaluations are spent.

    Return the evaluations spent, the archive's size and the memory's pointer.
    """
    x, values, slots, slot_values, memory, stream, spent, archive_size, pointer = state
    trials = scratch.trials
    drawn = scratch.numbers[:2]
    f = drawn[0]
    cr = scratch.numbers[2]
    trial_values = scratch.numbers[3]
    gains = scratch.numbers[4]
    ranking = scratch.positions[0]
    beaten = scratch.positions[1]
    cells = scratch.positions[2]
    spare = scratch.positions[3:]
    while True:
        rank(values, ranking, spare[0])
        draw_f_and_ranked_cr(memory, ranking, stream, spare, cells, drawn, cr)
        location = memory[cells[-1], 0]
        archive = slots[:archive_size]
        progress = spent / plan.budget
        build_trials(x, ranking, archive, f, cr, location, progress, plan.low, plan.high, stream, scratch.mask, trials)
        evaluate_compiled(problem, record, trials, trial_values, spent)
        spent += len(x)
        progress = spent / plan.budget

        # Each entry is written, and kept only if its count goes up. That spares a branch which is hard to predict.
        winners = 0
        successes = 0
        for i in range(len(x)):
            beaten[winners] = i
            winners += trial_values[i] <= values[i]
            f[successes] = f[i]
            cr[successes] = cr[i]
            gains[successes] = gain(values[i], trial_values[i])
            successes += trial_values[i] < values[i]

        if successes:
            pointer = learn(memory, pointer, f[:successes], cr[:successes], gains[:successes], progress)
        else:
            memory[pointer, 0] = NEUTRAL
            memory[pointer, 1] = NEUTRAL
        archive_size = add_to_archive(x, values, beaten[:winners], slots, slot_values, archive_size, stream)
        replace_no_worse(x, values, trials, trial_values)
        if spent >= plan.last_start or _round_half_up(planned_size(plan.first_size, progress)) < len(x):
            return spent, archive_size, pointer
