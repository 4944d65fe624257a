"""Which coordinates a candidate takes from t, the mutant or opposite. Each kernel fills one mask a row."""

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import check_mask_words, choose, chosen, count_chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below, bernoulli_bits, uniform
from ibeta_bench.errors import PluginMisuse


@kernel
def binomial(cr: float, dimension: int, stream: Stream, masks: IndexTable) -> None:
    check_mask_words(masks.shape[1], dimension)
    for i in range(len(masks)):
        draw_binomial_mask(cr, dimension, stream, masks[i])


@kernel
def binomial_trials(x: Matrix, mutants: Matrix, cr: Vector, stream: Stream, mask: Indices, out: Matrix) -> None:
    """The trials themselves, each with a CR of its own."""
    check_mask_words(len(mask), x.shape[1])
    if mutants.shape != x.shape or len(cr) != len(x):
        raise PluginMisuse("did not give the crossover one mutant of D coordinates and one CR for each target")
    for i in range(len(x)):
        draw_binomial_mask(cr[i], x.shape[1], stream, mask)
        for j in range(0, x.shape[1], WIDTH):
            store(out[i], j, where(chosen(mask, j), load(mutants[i], j), load(x[i], j)))


@inline
def _follow_chain(first: int, if_set: int, if_clear: int) -> int:
    """Bit 0 is `first`; bit k + 1 is bit k of `if_set` or of `if_clear`, as bit k is set or clear.

    Each bit is a constant, XOR the one before where the two choices differ, so six doublings settle all 64.
    """
    bits, depends = if_clear << 1 | first, (if_set ^ if_clear) << 1
    for doubling in range(6):
        bits ^= depends & bits << (1 << doubling)
        depends &= depends << (1 << doubling)
    return bits


@kernel
def multiple_exponential(
    cr: float, period: float, empty_runs: bool, dimension: int, stream: Stream, masks: IndexTable
) -> None:
    """Once round the vector from a random coordinate, in runs from t and from x in turn, t first.

    A run goes on with probability E/(E + 1), where E is period·CR for t and period·(1 − CR) for x. With `empty_runs`
    that test comes before each copy; without, after it, as the paper prints the loop. The masks must start empty.
    """
    check_mask_words(masks.shape[1], dimension)
    stay_t, stay_x = period * cr / (period * cr + 1), period * (1 - cr) / (period * (1 - cr) + 1)
    # The chance that the next coordinate comes from t, at the start and after one from t or from x.
    at_start, after_t, after_x = 1.0, stay_t, 1 - stay_x
    if empty_runs:
        # Summed over any number of empty runs in between, so that a coordinate takes one decision.
        at_start = after_t = stay_t / (1 - (1 - stay_t) * (1 - stay_x))
        after_x = (1 - stay_x) * after_t
    for i in range(len(masks)):
        j, left, taken = below(stream, dimension), dimension, int(uniform(stream) < at_start)
        while left:
            # Up to the end of the word, of the vector, or of the round.
            stop = min((j | 63) + 1, dimension, j + left)
            if_t, if_x = bernoulli_bits(stream, after_t, stop - j), bernoulli_bits(stream, after_x, stop - j)
            last = stop - j - 1
            bits = _follow_chain(taken, if_t, if_x) & ~(-2 << last)
            taken = (if_t if bits >> last & 1 else if_x) >> last & 1
            masks[i, j >> 6] |= bits << (j & 63)
            j, left = stop if stop < dimension else 0, left - (stop - j)


@kernel
def scatter(dimension: int, stream: Stream, masks: IndexTable) -> None:
    """Permute each mask afresh: it keeps its number of coordinates, and every choice of that many is as likely."""
    check_mask_words(masks.shape[1], dimension)
    for i in range(len(masks)):
        left = count_chosen(masks[i])
        for word in range(masks.shape[1]):
            masks[i, word] = 0
        for j in range(dimension):
            if left and below(stream, dimension - j) < left:
                choose(masks[i], j)
                left -= 1
