"""Random numbers inside kernels.

A stream is nine SFC64 generators (Doty-Humphrey's, as in NumPy): eight side by side for SIMD draws and one for
single draws. It is a plain array, because handing a NumPy `Generator` to a kernel costs more than the draws.
"""

import numpy as np

from ibeta_bench.arrays import Indices, Stream, Vector
from ibeta_bench.compiled.elementary import ONE_BITS, cos_2pi, exp, log, sin_pi
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import (
    WIDTH,
    Lanes,
    Words,
    any_lane,
    as_lanes,
    at_least,
    muladd,
    splat,
    sqrt,
    where,
)
from ibeta_bench.compiled.memory import aligned_zeros, block_at, load, store

_SINGLE = 4 * WIDTH


def new_stream(seed: np.random.SeedSequence) -> Stream:
    states = np.array([np.random.SFC64(child).state["state"]["state"] for child in seed.spawn(WIDTH + 1)])
    stream: Stream = aligned_zeros(_SINGLE + 4, np.uint64)
    stream[:_SINGLE] = states[:WIDTH].T.ravel()
    stream[_SINGLE:] = states[WIDTH]
    return stream


@inline
def _advance(state: Words, at: int) -> Words:
    """One step of SFC64 on state[at : at + 4], which are single words or SIMD values."""
    a, b, c, counter = state[at], state[at + 1], state[at + 2], state[at + 3]
    output = a + b + counter
    state[at] = b ^ (b >> np.uint64(11))
    state[at + 1] = c + (c << np.uint64(3))
    state[at + 2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + output
    state[at + 3] = counter + np.uint64(1)
    return output


@inline
def uniform(stream: Stream) -> float:
    """One number in [0, 1)."""
    return np.int64(_advance(stream, _SINGLE) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@inline
def below(stream: Stream, count: int) -> int:
    """One of 0 … count − 1."""
    return int(uniform(stream) * count)


@inline
def below_except(stream: Stream, count: int, first: int, second: int) -> int:
    """One of 0 … count − 1 that is neither `first` nor `second`."""
    while True:
        index = below(stream, count)
        if index != first and index != second:
            return index


@inline
def uniforms(stream: Stream) -> Lanes:
    """Eight numbers in [0, 1)."""
    return as_lanes((_advance(block_at(stream, 0), 0) >> 12) | ONE_BITS) - 1.0


@inline
def _exponentials(stream: Stream) -> Lanes:
    return -log(1.0 - uniforms(stream))


@inline
def normals(stream: Stream) -> Lanes:
    """Standard normal numbers (Box and Muller 1958)."""
    return sqrt(2.0 * _exponentials(stream)) * cos_2pi(uniforms(stream))


@inline
def cauchys(stream: Stream) -> Lanes:
    """Standard Cauchy numbers: the tangent of a uniform angle."""
    angle = uniforms(stream) - 0.5
    return sin_pi(angle) / sin_pi(0.5 - abs(angle))


@helper
def _gammas(shape: Lanes, stream: Stream) -> Lanes:
    """Gamma numbers of shape 1 or more (Marsaglia and Tsang 2000)."""
    d = shape - 1.0 / 3.0
    c = 1.0 / sqrt(9.0 * d)
    result = splat(-1.0)
    while any_lane(result < 0.0):
        x = normals(stream)
        w = c * x
        v = (1.0 + w) * (1.0 + w) * (1.0 + w)
        # The usual form cancels to noise at the huge shapes of a converged run; its series does not.
        series = -d * (w * w) * (w * w) * muladd(w, muladd(w, 0.5, -0.6), 0.75)
        log_acceptance = where(abs(w) < 1e-3, series, 0.5 * x * x + d * (1.0 - v + log(v)))
        accepted = (result < 0.0) & (v > 0.0) & (-_exponentials(stream) < log_acceptance)
        result = where(accepted, d * v, result)
    return result


@kernel
def draw_betas(alpha: Vector, beta: Vector, stream: Stream, out: Vector) -> None:
    """out[k] ~ Beta(alpha[k], beta[k]), as G_α/(G_α + G_β)."""
    for k in range(0, len(out), WIDTH):
        a, b = at_least(load(alpha, k), 1e-300), at_least(load(beta, k), 1e-300)
        odds = _gammas(where(b < 1.0, b + 1.0, b), stream) / _gammas(where(a < 1.0, a + 1.0, a), stream)
        if any_lane((a < 1.0) | (b < 1.0)):
            # G_s = G_(s+1)·U^(1/s). In logarithms, since both factors can underflow.
            odds *= exp(where(a < 1.0, _exponentials(stream) / a, 0.0) - where(b < 1.0, _exponentials(stream) / b, 0.0))
        store(out, k, 1.0 / (1.0 + odds))


@kernel
def shuffle(order: Indices, stream: Stream) -> None:
    for last in range(len(order) - 1, 0, -1):
        other = below(stream, last + 1)
        order[last], order[other] = order[other], order[last]
