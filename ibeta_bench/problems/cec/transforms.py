"""What happens to a point before a basic function sees it, for eight points at once."""

from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.compiled.elementary import exp, log, sin
from ibeta_bench.compiled.jit import helper, inline
from ibeta_bench.compiled.lanes import Lanes, floor, muladd, splat, sqrt, where
from ibeta_bench.compiled.memory import Block, item

TILE_ROWS = 5
"""Five rows of eight points fill ten of AVX2's sixteen registers with running sums."""


@helper
def shift(x: Block, n: int, origin: Vector, out: Block) -> Lanes:
    """out = x − origin. Returns its squared length, which a composition's weight needs."""
    squares = splat(0.0)
    for i in range(n):
        out[i] = x[i] - item(origin, i)
        squares += out[i] * out[i]
    return squares


@helper
def scale(z: Block, n: int, factors: Vector, out: Block) -> None:
    for i in range(n):
        out[i] = z[i] * item(factors, i)


@helper
def rotate(z: Block, entries: Vector, layout: Indices, out: Block) -> None:
    """out = M z, for a matrix packed by `tiles.pack`."""
    at, entry = 1, 0
    for _ in range(item(layout, 0)):
        width = item(layout, at)
        r0 = r1 = r2 = r3 = r4 = splat(0.0)
        for k in range(at + 1, at + 1 + width):
            value = z[item(layout, k)]
            r0 = muladd(item(entries, entry), value, r0)
            r1 = muladd(item(entries, entry + 1), value, r1)
            r2 = muladd(item(entries, entry + 2), value, r2)
            r3 = muladd(item(entries, entry + 3), value, r3)
            r4 = muladd(item(entries, entry + 4), value, r4)
            entry += TILE_ROWS
        at += 1 + width
        out[item(layout, at)] = r0
        out[item(layout, at + 1)] = r1
        out[item(layout, at + 2)] = r2
        out[item(layout, at + 3)] = r3
        out[item(layout, at + 4)] = r4
        at += TILE_ROWS


@inline
def _oscillated(v: Lanes) -> Lanes:
    h = log(abs(v))
    ripple = sin(where(v > 0.0, 10.0, 5.5) * h) + sin(where(v > 0.0, 7.9, 3.1) * h)
    return v * exp(0.049 * ripple)


@helper
def oscillate(z: Block, n: int, out: Block) -> None:
    """T_osz, which changes only the first and the last coordinate."""
    for i in range(n):
        out[i] = z[i]
    out[0], out[n - 1] = _oscillated(z[0]), _oscillated(z[n - 1])


@helper
def skew(v: Block, otherwise: Block, n: int, slopes: Vector, out: Block) -> None:
    """T_asy. Where v ≤ 0 the report keeps v; the C code leaves an earlier vector in its buffer: `otherwise`."""
    for i in range(n):
        out[i] = item(slopes, i) * sqrt(abs(v[i])) * log(abs(v[i]))
    for i in range(n):
        out[i] = where(v[i] > 0.0, v[i] * exp(out[i]), otherwise[i])


@helper
def round_to_halves(z: Block, n: int, out: Block) -> None:
    for i in range(n):
        out[i] = where(abs(z[i]) > 0.5, 0.5 * floor(2.0 * z[i] + 0.5), z[i])
