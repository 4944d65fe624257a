"""The compiled steps of a generation of NL-SHADE-LBC."""

import math

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.de.resizing import FINAL_SIZE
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
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled
from ibeta_bench.search.population import replace_no_worse

_round_half_up = inline(round_half_up)
_ATTEMPTS = 100
_RANK_PRESSURE = 1.0
"""The paper has 4."""
_BIAS = 1.5
NEUTRAL = 0.5


@inline
def _redrawn_f(location: float, stream: Stream) -> float:
    f = 0.0
    while f <= 0:
        f = location + PARAMETER_SPREAD * math.tan(math.pi * (uniform(stream) - 0.5))
    return min(f, 1.0)


@inline
def _donors(x: Matrix, archived: Matrix, ranking: Indices, elite: int, i: int, stream: Stream) -> tuple[Vector, ...]:
    """r1 may be the target."""
    pbest = i
    while pbest == i:
        pbest = ranking[below(stream, elite)]
    r1 = r2 = pbest
    while r1 == pbest:
        r1 = below(stream, len(x))
    if len(archived) and uniform(stream) < 0.5:
        return x[pbest], x[r1], archived[below(stream, len(archived))]
    while r2 == i or r2 == pbest or r2 == r1:  # noqa: SIM109
        r2 = ranking[exponential_rank(stream, len(x), _RANK_PRESSURE)]
    return x[pbest], x[r1], x[r2]


@kernel
def draw_settings(memory: Matrix, ranking: Indices, stream: Stream, spare: IndexTable, out: Matrix) -> int:
    """F, CR as drawn, and CR as dealt out by rank: the best member gets the smallest. Returns the last cell drawn."""
    cell = draw_cells(memory, stream, out[:2])
    draw_f_and_cr(out[0], out[1], stream)
    rank(out[1], spare[0], spare[1])
    for q in range(len(ranking)):
        out[2, ranking[q]] = out[1, spare[0, q]]
    return cell


@kernel
def build(
    population: tuple[Matrix, Indices, Matrix],
    settings: tuple[Vector, Vector, float, float],
    box: tuple[Vector, Vector],
    stream: Stream,
    mask: Indices,
    out: Matrix,
) -> None:
    """A trial that leaves the box is built again with a new F, which replaces the old in `f`."""
    (x, ranking, archived), (f, cr, location, progress), (low, high) = population, settings, box
    elite = max(2, int(len(x) * (0.2 + 0.1 * progress)))
    if not (len(x) == len(ranking) == len(f) == len(cr) >= 4 and x.shape[1] == archived.shape[1] == len(low)):
        raise PluginMisuse("has fewer than 4 members, or lacks D coordinates, a value, an F or a CR for one")
    if not location > -1:
        raise PluginMisuse("has a memory cell whose F is NaN, or far below 0")
    for i in range(len(x)):
        for attempt in range(_ATTEMPTS):
            if attempt:
                f[i] = _redrawn_f(location, stream)
            pbest, plus, minus = _donors(x, archived, ranking, elite, i, stream)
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
def archive(x: Matrix, f: Vector, beaten: Indices, slots: Matrix, values: Vector, size: int, stream: Stream) -> int:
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


@helper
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
    return above / beneath if beneath > 1e-6 else NEUTRAL


@kernel
def learn(memory: Matrix, pointer: int, f: Vector, cr: Vector, gains: Vector, progress: float) -> int:
    """From the successes. Returns the new pointer."""
    if not 0 <= pointer < len(memory) or memory.shape[1] < 2:
        raise PluginMisuse("has a pointer outside its memory")
    if not total_gain(gains):
        return pointer
    memory[pointer, 0] = (memory[pointer, 0] + _biased_mean(f, gains, 3.5 - 2 * progress)) / 2
    memory[pointer, 1] = (memory[pointer, 1] + _biased_mean(cr, gains, 1 + progress / 2)) / 2
    return (pointer + 1) % len(memory)


@kernel
def planned_size(first_size: float, progress: float) -> float:
    return first_size - (first_size - FINAL_SIZE) * progress ** (1 - progress)


@kernel
def generations(
    state: tuple[Matrix, Vector, Matrix, Vector, Matrix],
    counters: tuple[int, int, int],
    plan: tuple[int, int, float],
    room: tuple[Matrix, Matrix, IndexTable, Indices, Stream],
    box: tuple[Vector, Vector],
    problem: CompiledProblem,
    record: Record,
) -> tuple[int, int, int]:
    """From one on, until N is due to fall or `until` evaluations are spent.

    The room has the trials, five rows of numbers, a table of three rows, a mask and the stream.
    """
    (x, values, slots, archived_values, memory), (spent, archived, pointer) = state, counters
    (until, budget, first_size), (trials, numbers, table, mask, stream) = plan, room
    f, cr, trial_values, gains, ranking, beaten = numbers[0], numbers[2], numbers[3], numbers[4], table[0], table[1]
    while True:
        rank(values, ranking, table[2])
        location = memory[draw_settings(memory, ranking, stream, table[1:], numbers[:3]), 0]
        build((x, ranking, slots[:archived]), (f, cr, location, spent / budget), box, stream, mask, trials)
        evaluate_compiled(problem, record, trials, trial_values, spent)
        spent, winners, successes = spent + len(x), 0, 0
        for i in range(len(x)):
            beaten[winners], f[successes], cr[successes] = i, f[i], cr[i]
            gains[successes] = gain(values[i], trial_values[i])
            winners, successes = winners + (trial_values[i] <= values[i]), successes + (trial_values[i] < values[i])
        if successes:
            pointer = learn(memory, pointer, f[:successes], cr[:successes], gains[:successes], spent / budget)
        else:
            memory[pointer, 0] = memory[pointer, 1] = NEUTRAL
        archived = archive(x, values, beaten[:winners], slots, archived_values, archived, stream)
        replace_no_worse(x, values, trials, trial_values)
        if spent >= until or _round_half_up(planned_size(first_size, spent / budget)) < len(x):
            return spent, archived, pointer
