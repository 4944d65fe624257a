"""The draws of F and CR, and the gain that weighs a success."""

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, at_most, splat, where
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below, cauchys, normals
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import clip

PARAMETER_SPREAD = 0.1
INFINITE_GAIN = 1e300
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
    return min(before - after, INFINITE_GAIN) if after < before else 0.0


@kernel
def draw_cells(memory: Matrix, stream: Stream, cells: Indices, out: Matrix) -> None:
    """Draw a random cell for each entry of `cells`, and copy its numbers to that column of `out`."""
    if len(memory) == 0 or memory.shape[1] != len(out):
        raise PluginMisuse("has a memory without cells, or with other than the parent's numbers in a cell")
    for i in range(len(cells)):
        cells[i] = below(stream, len(memory))
        for k in range(len(out)):
            out[k, i] = memory[cells[i], k]


@kernel
def total_gain(gains: Vector) -> float:
    """An infinite gain counts as none, here and in `lehmer_mean`."""
    total = 0.0
    for each in gains:
        if not each >= 0:
            raise PluginMisuse("gave a success a gain that is negative, or is not a number")
        total += each if each < INFINITE_GAIN else 0.0
    return total


@kernel
def lehmer_mean(s: Vector, gains: Vector, otherwise: float) -> float:
    """Σ w s² / Σ w s, with the gains as weights."""
    if len(s) != len(gains):
        raise PluginMisuse("did not give one F, one CR and one gain for each success")
    above = beneath = 0.0
    for k in range(len(s)):
        if gains[k] < INFINITE_GAIN:
            above, beneath = above + gains[k] * s[k] * s[k], beneath + gains[k] * s[k]
    return above / beneath if beneath > 0 else otherwise
