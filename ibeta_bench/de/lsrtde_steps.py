"""The compiled steps of a generation of L-SRTDE.

A success enters the front at once, so a later trial of the same generation may be built from it. Trials are evaluated
together only while none of them can have written to a slot that a later one reads. That equals one at a time, exactly.
"""

import math

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import chosen, count_chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, below_except, normals
from ibeta_bench.compiled.sorting import rank, sort_stably
from ibeta_bench.de.resizing import FINAL_SIZE, linear_size
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import gain, lehmer_mean
from ibeta_bench.operators.donors import exponential_rank
from ibeta_bench.operators.pbest import pbest_mutant
from ibeta_bench.operators.repairs import clip, random_repair
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled

_linear_size = inline(linear_size)
_RANK_PRESSURE = 3.0
ROWS = range(6)
F, CR, VALUE, RIVAL, TAKEN, GAIN = ROWS
"""The rows of a generation's numbers. RIVAL is the target's value, and TAKEN the share that came from the mutant."""
State = tuple[Matrix, Vector, Matrix, Vector, Vector]
"""The front's points and values, the top's, and the memory."""
Room = tuple[Matrix, Matrix, IndexTable, Indices, Vector, Vector, Stream]
"""The trials, their numbers, a table of six rows, a mask, the box and the stream.

The table has the slots of the targets, pbest, r1 and r2, and two spare rows. It and the numbers may have spare columns.
"""


@kernel
def draw_settings(success_rate: float, memory: Vector, stream: Stream, f: Vector, cr: Vector) -> None:
    """F needs no second draw: 0 and 1 are 17 deviations away."""
    if len(memory) == 0:
        raise PluginMisuse("has a memory without cells")
    mean_f = 0.4 + 0.25 * math.tanh(5 * success_rate)
    for i in range(len(cr)):
        cr[i] = memory[below(stream, len(memory))]
    for i in range(0, len(cr), WIDTH):
        store(f, i, mean_f + 0.02 * normals(stream))
        store(cr, i, clip(load(cr, i) + 0.05 * normals(stream), 0.0, 1.0))


@kernel
def draw_slots(values: Vector, top_size: int, success_rate: float, stream: Stream, table: IndexTable) -> None:
    """The target and r1 are slots of the front, pbest and r2 of the top. As in the code, only their numbers differ."""
    size = len(values)
    if min(size, top_size) < 3 or not 0 <= success_rate <= 1:
        raise PluginMisuse("has fewer than the 3 members that L-SRTDE needs, or a success_rate outside 0 to 1")
    elite = min(max(2, int(0.7 * size * math.exp(-7 * success_rate))), top_size)
    rank(values, table[4], table[5])
    for i in range(size):
        table[0, i] = target = below(stream, size)
        table[1, i] = r1 = pbest = below_except(stream, elite, target, target)
        while r1 == pbest:
            r1 = table[4, exponential_rank(stream, size, _RANK_PRESSURE)]
        table[2, i], table[3, i] = r1, below_except(stream, top_size, pbest, r1)


@kernel
def batch_end(table: IndexTable, size: int, first: int, write: int) -> int:
    """The first trial that reads a slot which those from `first` on may fill, if `write` is the ring's next."""
    for i in range(first + 1, size):
        for slot in (table[0, i], table[2, i]):
            if (slot - write if slot >= write else slot - write + size) < i - first:
                return i
    return size


@kernel
def build_batch(state: State, room: Room, first: int, end: int) -> None:
    (x, _, top, _, _), (trials, numbers, table, mask, low, high, stream) = state, room
    for i in range(first, end):
        target, pbest, r1, r2, trial = x[table[0, i]], top[table[1, i]], x[table[2, i]], top[table[3, i]], trials[i]
        draw_binomial_mask(numbers[CR, i], len(low), stream, mask)
        numbers[TAKEN, i], f = count_chosen(mask) / len(low), numbers[F, i]
        for j in range(0, len(low), WIDTH):
            own, least, most = load(target, j), load(low, j), load(high, j)
            u = where(chosen(mask, j), pbest_mutant(own, pbest, r1, r2, j, f, 1.0), own)
            store(trial, j, random_repair(u, least, most, least, most, stream))


@kernel
def settle_batch(state: State, room: Room, first: int, end: int, write: int) -> int:
    """A success goes to the ring's next slot, not to its target's. Returns the slot after the last one written."""
    (x, values), (trials, numbers, table) = state[:2], room[:3]
    for i in range(first, end):
        value, target = numbers[VALUE, i], table[0, i]
        numbers[RIVAL, i], numbers[GAIN, i] = values[target], 0.0
        if value <= values[target]:
            copy_row(trials[i], x[write])
            values[write], write = value, write + 1 if write + 1 < len(x) else 0
            numbers[GAIN, i] = gain(values[target], value)
    return write


@helper
def _merge(top: Matrix, top_values: Vector, trials: Matrix, values: Vector, order: Indices) -> None:
    """The trials in `order`, which is sorted, displace the worst of the top. Among equals, the top's come first."""
    old, new = len(top), 0
    while new < len(order) and old and values[order[new]] < top_values[old - 1]:
        old, new = old - 1, new + 1
    while new:
        place = old + new - 1
        if old and top_values[old - 1] > values[order[new - 1]]:
            old -= 1
            copy_row(top[old], top[place])
            top_values[place] = top_values[old]
        else:
            new -= 1
            copy_row(trials[order[new]], top[place])
            top_values[place] = values[order[new]]


@kernel
def learn(state: State, room: Room, pointer: int) -> tuple[float, int]:
    """Update the top and the memory. Returns the success rate and the new pointer."""
    (_, _, top, top_values, memory), (trials, numbers, table) = state, room[:3]
    if not 0 <= pointer < len(memory):
        raise PluginMisuse("has a pointer outside its memory")
    successes = entrants = 0
    for i in range(len(trials)):
        table[4, entrants], succeeded = i, numbers[VALUE, i] <= numbers[RIVAL, i]
        successes, entrants = successes + succeeded, entrants + (succeeded & (numbers[VALUE, i] < top_values[-1]))
    sort_stably(numbers[VALUE], table[4][:entrants], table[5][:entrants])
    _merge(top, top_values, trials, numbers[VALUE], table[4][:entrants])
    if successes:
        # It learns the share of coordinates that were taken, not the CR that was drawn.
        taken, gains = numbers[TAKEN][: len(trials)], numbers[GAIN][: len(trials)]
        memory[pointer] = (memory[pointer] + lehmer_mean(taken, gains, 1.0)) / 2
    return successes / len(trials), (pointer + (successes > 0)) % len(memory)


@helper
def _drop_worst(x: Matrix, values: Vector) -> None:
    """The others close the gap, which leaves the last slot spare."""
    worst = 0
    for i in range(len(values)):
        worst = i if values[i] > values[worst] else worst
    for i in range(worst, len(values) - 1):
        copy_row(x[i + 1], x[i])
        values[i] = values[i + 1]


@helper
def _generation(state: State, room: Room, write: int, spent: int, problem: CompiledProblem, record: Record) -> int:
    """Of trials whose slots are drawn. Returns the ring's next slot."""
    (trials, numbers, table), first = room[:3], 0
    while first < len(trials):
        count = batch_end(table, len(trials), first, write) - first
        # Points are evaluated eight at a time, so a remainder is cheaper in the next batch.
        end = first + (count if count < WIDTH else count - count % WIDTH)
        build_batch(state, room, first, end)
        evaluate_compiled(problem, record, trials[first:end], numbers[VALUE][first:end], spent + first)
        write, first = settle_batch(state, room, first, end, write), end
    return write


@kernel
def generations(
    state: State,
    room: Room,
    counters: tuple[int, int, float, int],
    plan: tuple[int, int, int],
    problem: CompiledProblem,
    record: Record,
) -> tuple[int, int, float, int, int]:
    """From one whose F and CR are drawn. `plan` has the evaluations at which to stop, the budget and the first N.

    Returns the counters, and the N of the last generation. The reduction after that one is left to the caller.
    """
    (spent, write, success_rate, pointer), (until, budget, first_size) = counters, plan
    (x, values, top, top_values, memory), (trials, numbers, table, mask, low, high, stream) = state, room
    size = len(x)
    while True:
        draw_slots(state[1], len(state[3]), success_rate, stream, table)
        write = _generation(state, room, write, spent, problem, record)
        spent, (success_rate, pointer) = spent + size, learn(state, room, pointer)
        if spent >= until:
            return spent, write, success_rate, pointer, size
        while size > max(FINAL_SIZE, int(_linear_size(first_size, spent / budget))):
            _drop_worst(x[:size], values[:size])
            size -= 1
        state, write = (x[:size], values[:size], top[:size], top_values[:size], memory), write % size
        room = trials[:size], numbers, table, mask, low, high, stream
        draw_settings(success_rate, memory, stream, numbers[F][:size], numbers[CR][:size])
