"""The compiled steps of a generation of SHADE and its descendants."""

from typing import NamedTuple

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, at_least, at_most
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.de.archive import add_to_slots
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import draw_f_and_cr, gain
from ibeta_bench.operators.pbest import pbest_mutant, ranked_donors, uniform_donors
from ibeta_bench.operators.repairs import midpoint_repair
from ibeta_bench.search.population import check_contest

_Means = tuple[float, float, float, float, int]
_Sums = tuple[float, float, float, float, float, int]
_NO_SUMS = 0.0, 0.0, 0.0, 0.0, 0.0, 0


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
def gather(x: Matrix, archive: Matrix, positions: Indices, out: Matrix) -> bool:
    """Returns whether each position is one of the population or, counting on, of the archive."""
    if archive.shape[1] != x.shape[1]:
        raise PluginMisuse("has members or an archive without D coordinates")
    for k, i in enumerate(positions):
        if not 0 <= i < len(x) + len(archive):
            return False
        copy_row(x[i] if i < len(x) else archive[i - len(x)], out[k])
    return True


@inline
def _check_rows(x: Matrix, points: Matrix, count: int) -> None:
    if points.shape != x.shape or count != len(x):
        raise PluginMisuse("gave a built-in step other than one point of D coordinates, one F and one CR a member")


@kernel
def mutate(x: Matrix, pbest: Matrix, r1: Matrix, r2: Matrix, f: Vector, fw_factor: float, out: Matrix) -> None:
    for donors in (pbest, r1, r2):
        _check_rows(x, donors, len(f))
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            store(out[i], j, pbest_mutant(load(x[i], j), pbest[i], r1[i], r2[i], j, f[i], fw_factor))


@kernel
def handle_bounds(x: Matrix, trials: Matrix, low: Vector, high: Vector, out: Matrix) -> None:
    _check_rows(x, trials, len(x))
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            store(out[i], j, midpoint_repair(load(trials[i], j), load(x[i], j), load(low, j), load(high, j)))


@kernel
def find_successes(
    x: Matrix,
    values: Vector,
    trials: Matrix,
    trial_values: Vector,
    f: Vector,
    cr: Vector,
    won: Flags,
    ties_succeed: bool,
    members: Indices,
    numbers: Matrix,
    moves: Matrix,
) -> int:
    """Returns their number. `numbers` gets a row each of F, CR and the gains."""
    check_contest(x, values, trials, trial_values)
    _check_rows(x, trials, len(f) if len(cr) == len(won) == len(f) else -1)
    count = 0
    for i in range(len(x)):
        if won[i] and (trial_values[i] < values[i] or (ties_succeed and trial_values[i] == values[i])):
            members[count], numbers[0, count], numbers[1, count] = i, f[i], cr[i]
            numbers[2, count] = gain(values[i], trial_values[i])
            for j in range(0, x.shape[1], WIDTH):
                store(moves[count], j, load(trials[i], j) - load(x[i], j))
            count += 1
    return count


@inline
def _added(sums: _Sums, weight: float, f: float, cr: float) -> _Sums:
    total, sum_f, sum_ff, sum_cr, sum_crcr, with_positive_cr = sums
    sum_f, sum_ff = sum_f + weight * f, sum_ff + weight * f * f
    return total + weight, sum_f, sum_ff, sum_cr + weight * cr, sum_crcr + weight * cr * cr, with_positive_cr + (cr > 0)


@inline
def _means(sums: _Sums) -> _Means:
    total = sums[0] or 1.0
    return sums[1] / total, sums[2] / total, sums[3] / total, sums[4] / total, sums[5]


@kernel
def weighted_means(f: Vector, cr: Vector, weights: Vector) -> _Means:
    if len(f) != len(weights) or len(cr) != len(weights):
        raise PluginMisuse("did not give one F, one CR and one gain for each success")
    sums = _NO_SUMS
    for k in range(len(f)):
        if not 0 <= weights[k] <= 1e300:
            raise PluginMisuse("gave a success a gain that is negative, or is not a finite number")
        sums = _added(sums, weights[k], f[k], cr[k])
    return _means(sums)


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
) -> tuple[int, int, _Means]:
    """Returns the archive's size, the number of successes, and the fields of `Successes`."""
    check_contest(x, values, trials, trial_values)
    if len(f) != len(x) or len(cr) != len(x) or not 0 <= size <= len(archive):
        raise PluginMisuse("lacks an F or a CR for a member, or has an archive_size outside its archive")
    count, sums = 0, _NO_SUMS
    for i in range(len(x)):
        if trial_values[i] > values[i]:
            continue
        if ties_succeed or trial_values[i] < values[i]:
            count, sums = count + 1, _added(sums, gain(values[i], trial_values[i]), f[i], cr[i])
            size = add_to_slots(x[i], archive, size, stream)
        copy_row(trials[i], x[i])
        values[i] = trial_values[i]
    return size, count, _means(sums)
