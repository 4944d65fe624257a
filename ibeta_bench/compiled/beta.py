"""Beta numbers, eight at a time, each with shapes of its own. Both methods are exact rejection methods.

The caller draws the numbers for the first try beforehand: in a loop of their own, their logarithms overlap.
"""

from ibeta_bench.arrays import Stream
from ibeta_bench.compiled.elementary import exp, log
from ibeta_bench.compiled.jit import helper, inline
from ibeta_bench.compiled.lanes import Lanes, Mask, any_lane, muladd, sqrt, where
from ibeta_bench.compiled.random import log_uniforms, normals, uniforms

_REJECTED = -1.0


@helper
def _passes_full_test(d: Lanes, w: Lanes, v: Lanes, u: Lanes) -> Mask:
    # The usual form cancels to noise at the huge shapes of a converged run; its series does not.
    series = -(w * w) * (w * w) * muladd(w, muladd(w, 0.5, -0.6), 0.75)
    return (v > 0.0) & (log(u) < d * where(abs(w) < 1e-3, series, 4.5 * w * w + 1.0 - v + log(v)))


@inline
def _try_gammas(shape: Lanes, normal: Lanes, wanted: Mask, stream: Stream) -> Lanes:
    """One round of Marsaglia and Tsang's method (2000), for shapes of 1 or more."""
    d = shape - 1.0 / 3.0
    w, u = normal / sqrt(9.0 * d), uniforms(stream)
    v = (1.0 + w) * (1.0 + w) * (1.0 + w)
    # The log of the acceptance chance is −3d (w⁴/4 − w⁵/5 + …), which is above −¾ d w⁴/(1 − |w|).
    unsure = (1.0 - u) * (1.0 - abs(w)) <= 0.75 * d * (w * w) * (w * w)
    if any_lane(unsure & wanted):
        return where(_passes_full_test(d, w, v, u), d * v, _REJECTED)
    return d * v


@helper
def _retry_gammas(shape: Lanes, drawn: Lanes, wanted: Mask, stream: Stream) -> Lanes:
    while any_lane(wanted & (drawn < 0.0)):
        drawn = where(drawn < 0.0, _try_gammas(shape, normals(stream), wanted & (drawn < 0.0), stream), drawn)
    return drawn


@inline
def peaked_betas(alpha: Lanes, beta: Lanes, first: Lanes, second: Lanes, wanted: Mask, stream: Stream) -> Lanes:
    """For α, β ≥ 1: G_α/(G_α + G_β), from two normal numbers. Lanes that are not wanted hold rubbish."""
    a, b = _try_gammas(alpha, first, wanted, stream), _try_gammas(beta, second, wanted, stream)
    if any_lane(wanted & ((a < 0.0) | (b < 0.0))):
        a, b = _retry_gammas(alpha, a, wanted, stream), _retry_gammas(beta, b, wanted, stream)
    return a / (a + b)


@inline
def _try_switching(alpha: Lanes, beta: Lanes, log_u: Lanes, wanted: Mask, stream: Stream) -> Lanes:
    # On each half the density is the power of the nearer end, times a factor from the farther between ½ and 1.
    left = uniforms(stream) * (alpha + beta) < beta
    reach, fall, u = exp(log_u / where(left, alpha, beta)), 1.0 - where(left, beta, alpha), uniforms(stream)
    drawn = where(left, 0.5 * reach, 1.0 - 0.5 * reach)
    # The factor is (2 − reach)^−fall, which lies above its tangent.
    if any_lane(wanted & (u >= 1.0 - fall * (1.0 - reach))):
        return where(log(u) < -fall * log(2.0 - reach), drawn, _REJECTED)
    return drawn


@inline
def dipped_betas(alpha: Lanes, beta: Lanes, log_u: Lanes, wanted: Mask, stream: Stream) -> Lanes:
    """For α, β ≤ 1: Atkinson and Whittaker's switching method (1976), from the log of a uniform number."""
    drawn = _try_switching(alpha, beta, log_u, wanted, stream)
    while any_lane(wanted & (drawn < 0.0)):
        again = _try_switching(alpha, beta, log_uniforms(stream), wanted & (drawn < 0.0), stream)
        drawn = where(drawn < 0.0, again, drawn)
    return drawn
