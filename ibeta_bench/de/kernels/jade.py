"""The compiled steps of JADE. They work on a group of `members`, which are rows of the population."""

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import draw_f_and_cr, gain
from ibeta_bench.operators.distinct_archive import add_if_new, drop_at_random
from ibeta_bench.operators.pbest import uniform_donors


@kernel
def draw_around_means(mean_f: float, mean_cr: float, stream: Stream, f: Vector, cr: Vector) -> None:
    """Draw each F from Cauchy(μ_F, 0.1) and each CR from Normal(μ_CR, 0.1)."""
    for i in range(len(f)):
        f[i] = mean_f
        cr[i] = mean_cr
    draw_f_and_cr(f, cr, stream)


@kernel
def draw_donors(
    f: Vector,
    members: Indices,
    elite_sizes: Indices,
    archive_size: int,
    stream: Stream,
    group_values: Vector,
    scratch: IndexTable,
    donors: IndexTable,
) -> None:
    """Rank the group, and fill a row of `donors` with the target, pbest, r1 and r2 for each of its members.

    `group_values` and the two rows of `scratch` have one entry a member, and are overwritten.
    """
    for k in range(len(members)):
        if members[k] >= len(f):
            raise PluginMisuse("lacks one value for each member")
        group_values[k] = f[members[k]]
    ranking = scratch[0]
    rank(group_values, ranking, scratch[1])
    avoid_self = False
    uniform_donors(members, ranking, elite_sizes, avoid_self, len(f), archive_size, stream, donors)


@kernel
def select(
    x: Matrix,
    f: Vector,
    members: Indices,
    trials: Matrix,
    values: Vector,
    drawn_f: Vector,
    drawn_cr: Vector,
    archive: Matrix,
    archived_values: Vector,
    archive_size: int,
    capacity: int,
    stream: Stream,
) -> tuple[int, float, float, float]:
    """Replace each member whose trial is strictly better, and put that member in the archive.

    Return the archive's new size, the total gain, and two means over the successful trials: the Lehmer mean ΣF²/ΣF
    and the arithmetic mean of CR. Without a success both are NaN.
    """
    size = len(members)
    if len(f) != len(x) or trials.shape != (size, x.shape[1]) or len(values) != size:
        raise PluginMisuse("lacks, in a selection, one value, one trial and one trial's value for each member")
    if not 0 <= archive_size <= len(archive) - size or len(drawn_f) != size or len(drawn_cr) != size:
        raise PluginMisuse("changed the population's size, or that of F or CR, in the middle of a generation")

    successes = 0
    total_gain = 0.0
    sum_f = 0.0
    sum_f_squared = 0.0
    sum_cr = 0.0
    for k in range(size):
        i = members[k]
        if values[k] < f[i]:
            archive_size = add_if_new(x[i], f[i], archive, archived_values, archive_size)
            successes += 1
            total_gain += gain(f[i], values[k])
            sum_f += drawn_f[k]
            sum_f_squared += drawn_f[k] * drawn_f[k]
            sum_cr += drawn_cr[k]
            copy_row(trials[k], x[i])
            f[i] = values[k]
    archive_size = drop_at_random(archive, archived_values, archive_size, capacity, stream)
    return archive_size, total_gain, sum_f_squared / sum_f, sum_cr / successes
