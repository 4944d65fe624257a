"""The draws of F and CR, and the gain that weighs a success."""

from ibeta_bench.arrays import Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, at_most, splat, where
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import cauchys, normals
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import clip

PARAMETER_SPREAD = 0.1
_LEAST_LOCATION = -100.0
"""Further down, the wait for a positive F is as good as endless."""


@kernel
def draw_f_and_cr(f: Vector, cr: Vector, stream: Stream) -> None:
    """Replace each location by a draw around it.

    F is Cauchy, drawn again while not positive and capped at 1. CR is normal, clipped to [0, 1]; a negative
    location, which marks a terminal memory cell, gives 0.
    """
    for i in range(0, len(f), WIDTH):
        location, drawn = load(f, i), splat(0.0)
        if any_lane(~(location > _LEAST_LOCATION)):
            raise PluginMisuse("asked for F around NaN, or around a value far below 0")
        while any_lane(drawn <= 0.0):
            drawn = where(drawn <= 0.0, location + PARAMETER_SPREAD * cauchys(stream), drawn)
        store(f, i, at_most(drawn, 1.0))
        mean = load(cr, i)
        store(cr, i, where(mean < 0.0, 0.0, clip(mean + PARAMETER_SPREAD * normals(stream), 0.0, 1.0)))


@inline
def gain(before: float, after: float) -> float:
    """How much a value fell, kept finite so that sums and weights are numbers when the objective is infinite."""
    return min(before - after, 1e300) if after < before else 0.0
