"""Which members a trial is built from."""

import math

from ibeta_bench.arrays import Indices, Stream
from ibeta_bench.compiled.jit import helper, inline
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.errors import PluginMisuse


def round_half_up(value: float) -> int:
    """As C and MATLAB round; Python's own takes halves to the even neighbour."""
    return math.floor(value + 0.5)


@helper
def draw_distinct(stream: Stream, count: int, banned: int, out: Indices) -> None:
    """Fill `out` with different numbers below `count`, none of them `banned`."""
    if count - (banned >= 0) < len(out):
        raise PluginMisuse("has too few members to draw that many different donors")
    filled = 0
    while filled < len(out):
        index = below(stream, count)
        fresh = index != banned
        for k in range(filled):
            fresh &= index != out[k]
        out[filled] = index
        filled += fresh


@inline
def exponential_rank(stream: Stream, size: int, pressure: float) -> int:
    """Rank q, from 0, with a chance in proportion to exp(−pressure·q/N): the floor of a truncated exponential."""
    return min(int(-size / pressure * math.log(1 - uniform(stream) * (1 - math.exp(-pressure)))), size - 1)
