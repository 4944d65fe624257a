"""The compiled steps of a generation of L-SRTDE.

A success enters the front at once, so a later trial of the same generation may be built from it. Trials are evaluated
together only while none of them can have written to a slot that a later one reads. That equals one at a time, exactly.

`donors` has a column for each trial, and the rows TARGET, PBEST, R1 and R2. A position below N is a slot of the front,
and position N + k is slot k of the top.
"""

import math
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import check_mask_words, chosen, count_chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, below_except, normals
from ibeta_bench.compiled.sorting import rank, sort_stably
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import gain, lehmer_mean
from ibeta_bench.operators.donors import exponential_rank
from ibeta_bench.operators.pbest import pbest_mutant
from ibeta_bench.operators.repairs import clip, random_repair
from ibeta_bench.operators.sizes import linear_size, rounded_down
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled

TARGET, PBEST, R1, R2 = range(4)
_RANK_PRESSURE = 3.0
_linear_size = inline(linear_size)
_rounded_down = inline(rounded_down)


class Populations(NamedTuple):
    """The front, which is a ring of the newest successes, and the top, which has the best points in order."""

    front_x: Matrix
    front_f: Vector
    top_x: Matrix
    top_f: Vector


class Trials(NamedTuple):
    """A generation's trials. `donors` has a column for each, and the other fields have a row or an entry."""

    donors: IndexTable
    f: Vector
    cr: Vector
    points: Matrix
    values: Vector
    target_values: Vector
    shares: Vector
    """The share of the coordinates that came from the mutant."""
    gains: Vector


def new_trials(donors: IndexTable, f: Vector, cr: Vector, dimension: int) -> Trials:
    """Return a generation's trials, of which only the donors, F and CR are known."""
    size = len(f)
    points = np.empty((size, dimension))
    return Trials(donors, f, cr, points, np.empty(size), np.empty(size), np.empty(size), np.empty(size))


@kernel
def draw_f_and_cr(success_rate: float, memory: Vector, stream: Stream, cells: Indices, f: Vector, cr: Vector) -> None:
    """Draw F around 0.4 + 0.25 tanh(5 · success rate), and CR around a random cell."""
    if len(memory) == 0:
        raise PluginMisuse("has a memory without cells")
    mean_f = 0.4 + 0.25 * math.tanh(5 * success_rate)
    for i in range(len(cr)):
        cell = below(stream, len(memory))
        cells[i] = cell
        cr[i] = memory[cell]
    for i in range(0, len(cr), WIDTH):
        # F needs no second draw, since 0 and 1 are 17 deviations away.
        store(f, i, mean_f + 0.02 * normals(stream))
        store(cr, i, clip(load(cr, i) + 0.05 * normals(stream), 0.0, 1.0))


@kernel
def draw_donors(
    values: Vector, top_size: int, success_rate: float, stream: Stream, scratch: IndexTable, donors: IndexTable
) -> None:
    """Draw the target and r1 from the front, and pbest and r2 from the top."""
    size = len(values)
    if min(size, top_size) < 3 or not 0 <= success_rate <= 1:
        raise PluginMisuse("has fewer than the 3 members that L-SRTDE needs, or a success_rate outside 0 to 1")
    elite = min(max(2, int(0.7 * size * math.exp(-7 * success_rate))), top_size)
    ranking = scratch[0]
    rank(values, ranking, scratch[1])
    for i in range(size):
        # As in the authors' code, the numbers of the slots must differ, even between the front and the top.
        target = below(stream, size)
        pbest = below_except(stream, elite, target, target)
        r1 = pbest
        while r1 == pbest:
            r1 = ranking[exponential_rank(stream, size, _RANK_PRESSURE)]
        r2 = below_except(stream, top_size, pbest, r1)
        donors[TARGET, i] = target
        donors[PBEST, i] = size + pbest
        donors[R1, i] = r1
        donors[R2, i] = size + r2


@inline
def _slots_ahead(position: int, size: int, write: int) -> int:
    """Return how many successes the ring can take before it overwrites this position."""
    if position >= size:
        return size
    return position - write if position >= write else position - write + size


@kernel
def batch_end(donors: IndexTable, size: int, first: int, write: int) -> int:
    """Return the first trial that reads a slot which those from `first` on may fill. `write` is the ring's next."""
    for i in range(first + 1, size):
        for row in range(4):
            if _slots_ahead(donors[row, i], size, write) < i - first:
                return i
    return size


@inline
def _points_of_trial(i: int, donors: IndexTable, front: Matrix, top: Matrix) -> tuple[Vector, Vector, Vector, Vector]:
    """Return the target, pbest, r1 and r2 of trial i."""
    size = len(front)
    pbest = donors[PBEST, i]
    r1 = donors[R1, i]
    r2 = donors[R2, i]
    return (
        front[donors[TARGET, i]],
        front[pbest] if pbest < size else top[pbest - size],
        front[r1] if r1 < size else top[r1 - size],
        front[r2] if r2 < size else top[r2 - size],
    )


@kernel
def build_batch(
    front: Matrix,
    top: Matrix,
    donors: IndexTable,
    f: Vector,
    cr: Vector,
    first: int,
    end: int,
    low: Vector,
    high: Vector,
    stream: Stream,
    mask: Indices,
    shares: Vector,
    trials: Matrix,
) -> None:
    """Build the trials from `first` to before `end`: mutate, cross over, and draw again what left the box."""
    dimension = len(low)
    for i in range(first, end):
        target, pbest, r1, r2 = _points_of_trial(i, donors, front, top)
        trial = trials[i]
        scale = f[i]
        draw_binomial_mask(cr[i], dimension, stream, mask)
        shares[i] = count_chosen(mask) / dimension
        for j in range(0, dimension, WIDTH):
            own = load(target, j)
            least = load(low, j)
            most = load(high, j)
            crossed = where(chosen(mask, j), pbest_mutant(own, pbest, r1, r2, j, scale, 1.0), own)
            store(trial, j, random_repair(crossed, least, most, least, most, stream))


@inline
def _redraw_outside(point: Vector, low: Vector, high: Vector, stream: Stream, out: Vector) -> None:
    for j in range(0, len(low), WIDTH):
        least = load(low, j)
        most = load(high, j)
        store(out, j, random_repair(load(point, j), least, most, least, most, stream))


@kernel
def cross_and_repair(
    targets: Matrix,
    mutants: Matrix,
    cr: Vector,
    low: Vector,
    high: Vector,
    stream: Stream,
    mask: Indices,
    shares: Vector,
    trials: Matrix,
    repaired: Matrix,
) -> None:
    """Write the trials both before and after their repair, with the random numbers in the order of `build_batch`."""
    dimension = len(low)
    check_mask_words(len(mask), dimension)
    if mutants.shape != targets.shape or len(cr) != len(targets) or targets.shape[1] != dimension:
        raise PluginMisuse("did not give the crossover one mutant of D coordinates and one CR for each target")
    for i in range(len(targets)):
        draw_binomial_mask(cr[i], dimension, stream, mask)
        shares[i] = count_chosen(mask) / dimension
        for j in range(0, dimension, WIDTH):
            store(trials[i], j, where(chosen(mask, j), load(mutants[i], j), load(targets[i], j)))
        _redraw_outside(trials[i], low, high, stream, repaired[i])


@kernel
def repair(trials: Matrix, low: Vector, high: Vector, stream: Stream, out: Matrix) -> None:
    """Draw each coordinate that left the box again, uniformly between its bounds."""
    if trials.shape[1] != len(low):
        raise PluginMisuse("gave handle_bounds trials without D coordinates")
    for i in range(len(trials)):
        _redraw_outside(trials[i], low, high, stream, out[i])


@kernel
def select_batch(
    front_x: Matrix,
    front_f: Vector,
    targets: Indices,
    trials: Matrix,
    values: Vector,
    first: int,
    end: int,
    write: int,
    target_values: Vector,
    gains: Vector,
) -> int:
    """Put each success into the ring's next slot, and not into its target's. Return the slot that is next then."""
    for i in range(first, end):
        target = targets[i]
        target_values[i] = front_f[target]
        gains[i] = 0.0
        if values[i] <= front_f[target]:
            copy_row(trials[i], front_x[write])
            front_f[write] = values[i]
            write = write + 1 if write + 1 < len(front_x) else 0
            # As in the authors' code, the gain is read after the write. It is 0 if that hit the target.
            gains[i] = gain(front_f[target], values[i])
    return write


@helper
def _merge_into_top(top_x: Matrix, top_f: Vector, points: Matrix, values: Vector, order: Indices) -> None:
    """Let the points in `order`, which is sorted, displace the worst of the top. Among equals, the top's come first."""
    kept = len(top_x)
    entering = 0
    while entering < len(order) and kept and values[order[entering]] < top_f[kept - 1]:
        kept -= 1
        entering += 1
    # The slots are filled from the end, so that nothing is overwritten before it has moved.
    while entering:
        slot = kept + entering - 1
        if kept and top_f[kept - 1] > values[order[entering - 1]]:
            kept -= 1
            copy_row(top_x[kept], top_x[slot])
            top_f[slot] = top_f[kept]
        else:
            entering -= 1
            copy_row(points[order[entering]], top_x[slot])
            top_f[slot] = values[order[entering]]


@kernel
def learn(
    top_x: Matrix, top_f: Vector, trials: Trials, memory: Vector, pointer: int, scratch: IndexTable
) -> tuple[float, int]:
    """Update the top and the memory after a generation. Return the success rate and the new pointer."""
    if not 0 <= pointer < len(memory):
        raise PluginMisuse("has a pointer outside its memory")
    values = trials.values
    entrants = scratch[0]
    successes = 0
    count = 0
    for i in range(len(values)):
        is_success = values[i] <= trials.target_values[i]
        successes += is_success
        # The entry is kept only if the count goes up. That spares a branch which is hard to predict.
        entrants[count] = i
        count += is_success & (values[i] < top_f[-1])
    sort_stably(values, entrants[:count], scratch[1][:count])
    _merge_into_top(top_x, top_f, trials.points, values, entrants[:count])
    if successes:
        # It learns the share of coordinates that were taken, not the CR that was drawn.
        memory[pointer] = (memory[pointer] + lehmer_mean(trials.shares, trials.gains, 1.0)) / 2
        pointer = (pointer + 1) % len(memory)
    return successes / len(values), pointer


class Counters(NamedTuple):
    """The numbers that the generations change."""

    spent: int
    write: int
    """The ring's next slot."""
    success_rate: float
    pointer: int


class Plan(NamedTuple):
    """What stays the same in all these generations."""

    low: Vector
    high: Vector
    last_start: int
    budget: int
    first_size: int


@helper
def _generation(
    both: Populations,
    trials: Trials,
    plan: Plan,
    stream: Stream,
    mask: Indices,
    write: int,
    spent: int,
    problem: CompiledProblem,
    record: Record,
) -> int:
    """Build, evaluate and select trials whose donors, F and CR are drawn. Return the ring's next slot."""
    donors, f, cr, points, values, target_values, shares, gains = trials
    first = 0
    while first < len(points):
        count = batch_end(donors, len(points), first, write) - first
        # Points are evaluated eight at a time, so a remainder is cheaper in the next batch.
        end = first + (count if count < WIDTH else count - count % WIDTH)
        build_batch(
            both.front_x, both.top_x, donors, f, cr, first, end, plan.low, plan.high, stream, mask, shares, points
        )
        evaluate_compiled(problem, record, points[first:end], values[first:end], spent + first)
        write = select_batch(
            both.front_x, both.front_f, donors[TARGET], points, values, first, end, write, target_values, gains
        )
        first = end
    return write


@helper
def _without_worst(both: Populations) -> Populations:
    """Drop the worst member of the front, whose other members close the gap, and the last of the top."""
    x = both.front_x
    values = both.front_f
    worst = 0
    for i in range(len(values)):
        if values[i] > values[worst]:
            worst = i
    size = len(values) - 1
    for i in range(worst, size):
        copy_row(x[i + 1], x[i])
        values[i] = values[i + 1]
    return Populations(x[:size], values[:size], both.top_x[:size], both.top_f[:size])


@inline
def _first_trials(trials: Trials, size: int) -> Trials:
    """Return the same arrays for fewer trials. The donors keep their spare columns."""
    return Trials(
        trials.donors,
        trials.f[:size],
        trials.cr[:size],
        trials.points[:size],
        trials.values[:size],
        trials.target_values[:size],
        trials.shares[:size],
        trials.gains[:size],
    )


@kernel
def generations(
    both: Populations,
    trials: Trials,
    memory: Vector,
    counters: Counters,
    plan: Plan,
    stream: Stream,
    mask: Indices,
    scratch: IndexTable,
    problem: CompiledProblem,
    record: Record,
) -> tuple[int, int, float, int, int]:
    """Do a generation whose donors, F and CR are drawn, and more until `plan.last_start` evaluations are spent.

    Return the fields of `Counters`, and the N of the last generation. The reduction after that is left to the caller.
    """
    spent, write, success_rate, pointer = counters
    while True:
        size = len(both.front_f)
        write = _generation(both, trials, plan, stream, mask, write, spent, problem, record)
        spent += size
        success_rate, pointer = learn(both.top_x, both.top_f, trials, memory, pointer, scratch)
        if spent >= plan.last_start:
            return spent, write, success_rate, pointer, size

        next_size = _rounded_down(_linear_size(plan.first_size, spent / plan.budget))
        while len(both.front_f) > next_size:
            both = _without_worst(both)
        trials = _first_trials(trials, len(both.front_f))
        write %= len(both.front_f)
        draw_f_and_cr(success_rate, memory, stream, scratch[0], trials.f, trials.cr)
        draw_donors(both.front_f, len(both.top_f), success_rate, stream, scratch, trials.donors)
