"""The compiled steps of a generation of SHADE and its descendants."""

from typing import NamedTuple

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import call_at, kernel
from ibeta_bench.compiled.lanes import WIDTH, at_least, at_most
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import draw_f_and_cr, gain
from ibeta_bench.operators.pbest import pbest_trials, ranked_donors, uniform_donors
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled
from ibeta_bench.search.population import check_contest


class Successes(NamedTuple):
    """A generation's successes: the means of F, F², CR and CR², weighted by gain. All 0 if nothing was gained."""

    f: float
    f_squared: float
    cr: float
    cr_squared: float
    with_positive_cr: int


@kernel
def draw_settings(memory: Matrix, cr_min: float, f_max: float, stream: Stream, f: Vector, cr: Vector) -> None:
    """Around a random cell for each member."""
    if len(memory) == 0 or memory.shape[1] != 2:
        raise PluginMisuse("has a memory that is not of shape (H, 2)")
    for i in range(len(f)):
        cell = below(stream, len(memory))
        f[i], cr[i] = memory[cell, 0], memory[cell, 1]
    draw_f_and_cr(f, cr, stream)
    for i in range(0, len(f), WIDTH):
        store(f, i, at_most(load(f, i), f_max))
        store(cr, i, at_least(load(cr, i), cr_min))


@kernel
def draw_donors(
    values: Vector,
    elite_sizes: Indices,
    by_rank: bool,
    avoid_self: bool,
    archive_size: int,
    stream: Stream,
    spare: IndexTable,
    donors: IndexTable,
) -> None:
    size, ranking, members = len(values), spare[0], spare[1]
    if len(ranking) != size:
        raise PluginMisuse("lacks one value for each member")
    rank(values, ranking, members)
    if by_rank:
        ranked_donors(ranking, elite_sizes[0], avoid_self, archive_size, stream, donors)
        return
    for i in range(size):
        members[i] = i
    uniform_donors(members, ranking, elite_sizes, avoid_self, size, archive_size, stream, donors)


@kernel
def select(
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
        raise PluginMisuse("lacks an F or a CR for a member, or has an archive_size outside its archive")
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


@kernel
def generations(
    members: tuple[Matrix, Vector, Matrix, Matrix],
    counters: tuple[int, int, int],
    until: int,
    stage: tuple[float, float, float, bool],
    rules: tuple[Indices, bool, bool, int, int],
    buffers: tuple[Matrix, Matrix, IndexTable, IndexTable, Indices, Vector, Vector, Stream],
    problem: CompiledProblem,
    record: Record,
) -> tuple[int, int, int]:
    """The same steps, from one generation on until that many evaluations are spent. Returns the new counters.

    At 10-D, the calls from Python would cost more than the steps.
    """
    (x, values, archive, memory), (spent, archive_size, pointer) = members, counters
    cr_min, f_max, fw_factor, avoid_self = stage
    elite_sizes, by_rank, ties_succeed, learner, memory_size = rules
    trials, numbers, spare, donors, mask, low, high, stream = buffers
    f, cr, trial_values = numbers[0], numbers[1], numbers[2]
    while True:
        draw_settings(memory, cr_min, f_max, stream, f, cr)
        draw_donors(values, elite_sizes, by_rank, avoid_self, archive_size, stream, spare, donors)
        pbest_trials(x, archive, donors, f, fw_factor, cr, low, high, stream, mask, trials)
        evaluate_compiled(problem, record, trials, trial_values, spent)
        spent += len(x)
        archive_size, count, means = select(
            x, values, trials, trial_values, f, cr, ties_succeed, archive, archive_size, stream
        )
        if count:
            old = memory[pointer, 0], memory[pointer, 1]
            lesson = old[0], old[1], pointer == memory_size - 1, Successes(*means)
            memory[pointer, 0], memory[pointer, 1] = call_at(learner, old, lesson)
            pointer = (pointer + 1) % memory_size
        if spent >= until:
            return spent, archive_size, pointer
