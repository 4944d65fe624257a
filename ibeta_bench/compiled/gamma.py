"""Gamma and beta numbers in bulk, each with a shape of its own."""

import numpy as np

from ibeta_bench.arrays import Stream, Vector
from ibeta_bench.compiled.elementary import exp, log
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, any_lane, at_least, muladd, sqrt, where
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import exponentials, fill_normals, normals, uniforms

_UNDECIDED = -1.0


@inline
def _proposal(shape: Lanes, x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Marsaglia and Tsang's (2000) d, c·x and v for a normal x. A shape below 1 is raised by 1."""
    d = where(shape < 1.0, shape + 2.0 / 3.0, shape - 1.0 / 3.0)
    w = x / sqrt(9.0 * d)
    return d, w, (1.0 + w) * (1.0 + w) * (1.0 + w)


@inline
def _surely_accepted(d: Lanes, w: Lanes, u: Lanes) -> Lanes:
    """The log of the acceptance chance is −3d (w⁴/4 − w⁵/5 + …), and so above −¾ d w⁴/(1 − |w|)."""
    return (1.0 - u) * (1.0 - abs(w)) > 0.75 * d * (w * w) * (w * w)


@inline
def _accepted(d: Lanes, w: Lanes, v: Lanes, u: Lanes) -> Lanes:
    # The usual form cancels to noise at the huge shapes of a converged run; its series does not.
    series = -(w * w) * (w * w) * muladd(w, muladd(w, 0.5, -0.6), 0.75)
    return (v > 0.0) & (log(u) < d * where(abs(w) < 1e-3, series, 4.5 * w * w + 1.0 - v + log(v)))


@helper
def _fill_gammas(shapes: Vector, stream: Stream, out: Vector) -> None:
    fill_normals(stream, out)
    for k in range(0, len(out), WIDTH):
        shape, u = load(shapes, k), uniforms(stream)
        d, w, v = _proposal(shape, load(out, k))
        result = d * v
        if any_lane(~_surely_accepted(d, w, u)):
            result = where(_accepted(d, w, v, u), result, _UNDECIDED)
            while any_lane(result < 0.0):
                d, w, v = _proposal(shape, normals(stream))
                result = where((result < 0.0) & _accepted(d, w, v, uniforms(stream)), d * v, result)
        store(out, k, result)


@inline
def _log_of_lowering(shape: Lanes, stream: Stream) -> Lanes:
    """G_s = G_(s+1)·U^(1/s). In logarithms, since the factor can underflow."""
    return where(shape < 1.0, -exponentials(stream) / at_least(shape, 1e-300), 0.0)


@kernel
def _betas(alpha: Vector, beta: Vector, stream: Stream, spare: Vector, out: Vector) -> None:
    _fill_gammas(alpha, stream, out)
    _fill_gammas(beta, stream, spare)
    for k in range(0, len(out), WIDTH):
        a, b, odds = load(alpha, k), load(beta, k), load(spare, k) / load(out, k)
        if any_lane((a < 1.0) | (b < 1.0)):
            odds *= exp(_log_of_lowering(b, stream) - _log_of_lowering(a, stream))
        store(out, k, 1.0 / (1.0 + odds))


def draw_betas(alpha: Vector, beta: Vector, stream: Stream, out: Vector) -> None:
    """out[k] ~ Beta(alpha[k], beta[k]), as G_α/(G_α + G_β)."""
    _betas(alpha, beta, stream, np.empty(len(out)), out)
