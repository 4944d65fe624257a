"""Which coordinates a candidate takes from the opposite t. Each kernel fills one mask a row."""

from ibeta_bench.arrays import Masks, Stream
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.random import below, uniform


@kernel
def binomial(cr: float, stream: Stream, masks: Masks) -> None:
    """Each coordinate with probability CR, and one always."""
    for i in range(len(masks)):
        for j in range(masks.shape[1]):
            masks[i, j] = uniform(stream) < cr
        masks[i, below(stream, masks.shape[1])] = True


@kernel
def multiple_exponential(cr: float, period: float, empty_runs: bool, stream: Stream, masks: Masks) -> None:
    """Once round the vector from a random coordinate, in runs from t and from x in turn, t first.

    A run goes on with probability E/(E + 1), where E is period·CR for t and period·(1 − CR) for x. With `empty_runs`
    that test comes before each copy; without, after it, as the paper prints the loop.
    """
    stay_t, stay_x = period * cr / (period * cr + 1), period * (1 - cr) / (period * (1 - cr) + 1)
    # The chance that the next coordinate comes from t, at the start and after one from t or from x.
    at_start, after_t, after_x = 1.0, stay_t, 1 - stay_x
    if empty_runs:
        # Summed over any number of empty runs in between, so that a coordinate takes one draw.
        at_start = after_t = stay_t / (1 - (1 - stay_t) * (1 - stay_x))
        after_x = (1 - stay_x) * after_t
    dimension = masks.shape[1]
    for i in range(len(masks)):
        j, chance = below(stream, dimension), at_start
        for _ in range(dimension):
            taken = uniform(stream) < chance
            masks[i, j] = taken
            chance = after_t if taken else after_x
            j = j + 1 if j + 1 < dimension else 0
