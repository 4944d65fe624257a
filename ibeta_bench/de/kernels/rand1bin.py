"""The compiled step of DE/rand/1/bin."""

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import check_mask_words, chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below_except
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import repaired


@kernel
def rand1bin_trials(
    x: Matrix, f: float, cr: float, repair: int, low: Vector, high: Vector, stream: Stream, mask: Indices, out: Matrix
) -> None:
    """Build a trial for each member i: v = x_r1 + F (x_r2 − x_r3), then the repair and binomial crossover.

    The members i, r1, r2 and r3 all differ. `repair` is a position in `REPAIRS`.
    """
    size, dimension = x.shape
    check_mask_words(len(mask), dimension)
    if size < 4:
        raise PluginMisuse("has fewer than the 4 members that DE/rand/1 needs")
    for i in range(size):
        r1 = below_except(stream, size, i, i)
        r2 = below_except(stream, size, i, r1)
        r3 = r2
        while r3 == r2:
            r3 = below_except(stream, size, i, r1)
        draw_binomial_mask(cr, dimension, stream, mask)

        target = x[i]
        x_r1 = x[r1]
        x_r2 = x[r2]
        x_r3 = x[r3]
        trial = out[i]
        for j in range(0, dimension, WIDTH):
            mutant = load(x_r1, j) + f * (load(x_r2, j) - load(x_r3, j))
            own = load(target, j)
            mutant = repaired(repair, mutant, own, load(low, j), load(high, j), stream)
            store(trial, j, where(chosen(mask, j), mutant, own))
