"""The parts that DE variants share: donors, bound repairs, crossover, and the draws of F and CR."""

import math

from ibeta_bench.arrays import Indices, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, any_lane, at_least, at_most, splat, where
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below, cauchys, normals, uniforms

PARAMETER_SPREAD = 0.1


def round_half_up(value: float) -> int:
    """As C and MATLAB round; Python's own takes halves to the even neighbour."""
    return math.floor(value + 0.5)


@helper
def draw_distinct(stream: Stream, count: int, banned: int, out: Indices) -> None:
    """Fill `out` with different numbers below `count`, none of them `banned`."""
    filled = 0
    while filled < len(out):
        index = below(stream, count)
        fresh = index != banned
        for k in range(filled):
            fresh &= index != out[k]
        out[filled] = index
        filled += fresh


@inline
def clip(v: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return at_most(at_least(v, low), high)


@inline
def midpoint_repair(v: Lanes, target: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """A coordinate that left the box goes halfway between the target and that bound."""
    nearest = clip(v, low, high)
    return where(nearest == v, v, 0.5 * (nearest + target))


@inline
def reflect_repair(v: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return clip(where(v < low, 2.0 * low - v, where(v > high, 2.0 * high - v, v)), low, high)


@inline
def random_repair(v: Lanes, low: Lanes, high: Lanes, stream: Stream) -> Lanes:
    outside = (v < low) | (v > high)
    if any_lane(outside):
        return where(outside, at_most(low + uniforms(stream) * (high - low), high), v)
    return v


@kernel
def draw_f_and_cr(f: Vector, cr: Vector, stream: Stream) -> None:
    """Replace each location by a draw around it.

    F is Cauchy, drawn again while not positive and capped at 1. CR is normal, clipped to [0, 1]; a negative
    location, which marks a terminal memory cell, gives 0.
    """
    for i in range(0, len(f), WIDTH):
        location, drawn = load(f, i), splat(0.0)
        while any_lane(drawn <= 0.0):
            drawn = where(drawn <= 0.0, location + PARAMETER_SPREAD * cauchys(stream), drawn)
        store(f, i, at_most(drawn, 1.0))
        mean = load(cr, i)
        store(cr, i, where(mean < 0.0, 0.0, clip(mean + PARAMETER_SPREAD * normals(stream), 0.0, 1.0)))


@inline
def gain(before: float, after: float) -> float:
    """How much a value fell, kept finite so that sums and weights are numbers when the objective is infinite."""
    return min(before - after, 1e300) if after < before else 0.0
