"""The compiled steps of the beta family. Each handles WIDTH coordinates, or WIDTH points, at a time."""

import math

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.beta import dipped_betas, peaked_betas
from ibeta_bench.compiled.elementary import exp
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, any_lane, at_most, where
from ibeta_bench.compiled.masks import chosen
from ibeta_bench.compiled.memory import block_at, copy_row, load, store
from ibeta_bench.compiled.random import fill_normals, log_uniforms, normals, uniforms
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import clip

# Diversity reaches 0 in converged runs; the spread must stay finite and positive.
_LEAST_DIVERSITY = 1e-300
_LARGEST_LOG_SPREAD = 200.0


@kernel
def draw_spreads(v: float, variance: float, stream: Stream, concave: Vector, spreads: Vector) -> None:
    """Draw for each point whether its beta distribution is concave (1) or convex (0), and its spread s.

    Both kinds are equally likely. With v as the diversity, and g normal with mean 0 and this variance:

        concave: s = (1/√v)^(1 + g)
        convex:  s = 0.9 + 0.1 √v
    """
    log_base = -0.5 * math.log(max(v, _LEAST_DIVERSITY))
    convex_spread = 0.9 + 0.1 * math.sqrt(v)
    for i in range(0, len(spreads), WIDTH):
        is_concave = uniforms(stream) < 0.5
        g = math.sqrt(variance) * normals(stream)
        log_spread = log_base * (1.0 + g)
        concave_spread = exp(clip(log_spread, -_LARGEST_LOG_SPREAD, _LARGEST_LOG_SPREAD))
        store(concave, i, where(is_concave, 1.0, 0.0))
        store(spreads, i, where(is_concave, concave_spread, convex_spread))


@inline
def _alpha_and_beta(mode: Lanes, s: float) -> tuple[Lanes, Lanes]:
    """Return the shapes α and β of the beta distribution with this mode and the spread s.

    With m as the mode's distance from the nearer end of [0, 1], the paper's two cases are mirror images:

        mode < ½:  α = ((s − 2) m + 1)/(1 − m),  β = s
        otherwise: α = s,  β = ((s − 2) m + 1)/(1 − m)
    """
    m = at_most(mode, 1.0 - mode)
    other_shape = (s * m + (1.0 - 2.0 * m)) / (1.0 - m)
    alpha = where(mode < 0.5, other_shape, s)
    beta = where(mode < 0.5, s, other_shape)
    return alpha, beta


@kernel
def cross_with_opposites(
    x: Matrix,
    a: Vector,
    b: Vector,
    concave: Vector,
    spreads: Vector,
    masks: IndexTable,
    stream: Stream,
    scratch: Vector,
    out: Matrix,
) -> None:
    """Cross each of the n points x[i] twice with its opposite t, into the rows i and n + i of `out`.

        z_j = (x_j − a_j)/(b_j − a_j)
        mode_j = 1 − z_j if the distribution is concave, and z_j if it is convex
        t_j = a_j + (b_j − a_j) · Beta(α, β)

    The same rows of `masks` say which coordinates come from t. `scratch` holds 2 (D + WIDTH) numbers.
    """
    size, dimension = x.shape
    chunks = (dimension + WIDTH - 1) // WIDTH
    noise = block_at(scratch, 0)
    for i in range(size):
        # Both shapes lie between 1 and s, so s decides which of the two samplers fits.
        is_peaked = spreads[i] > 1.0
        if is_peaked:
            fill_normals(stream, chunks, noise)
        else:
            for k in range(chunks):
                noise[k] = log_uniforms(stream)

        for k in range(chunks):
            j = k * WIDTH
            own = load(x[i], j)
            least = load(a, j)
            most = load(b, j)
            first_takes_t = chosen(masks[i], j)
            second_takes_t = chosen(masks[size + i], j)

            # Beta variates are costly, so t is drawn only where a candidate takes it.
            is_needed = (first_takes_t | second_takes_t) & (least < most)
            t = own
            if any_lane(is_needed):
                z = (own - least) / (most - least)
                is_inside = (z >= 0.0) & (z <= 1.0)
                if any_lane(is_needed & ~is_inside):
                    raise PluginMisuse("asked for the opposite of a point outside its limits")
                mode = 1.0 - z if concave[i] else z
                alpha, beta = _alpha_and_beta(mode, spreads[i])
                if is_peaked:
                    variate = peaked_betas(alpha, beta, noise[2 * k], noise[2 * k + 1], is_needed, stream)
                else:
                    variate = dipped_betas(alpha, beta, noise[k], is_needed, stream)
                drawn = at_most(least + (most - least) * variate, most)
                t = where(is_needed, drawn, own)

            store(out[i], j, where(first_takes_t, t, own))
            store(out[size + i], j, where(second_takes_t, t, own))


@kernel
def replace_by_better_candidate(x: Matrix, f: Vector, parents: Indices, candidates: Matrix, values: Vector) -> None:
    """Replace each parent by the better of its two candidates (the first, if they tie), if that is no worse."""
    if len(f) != len(x) or len(values) != 2 * len(parents) or candidates.shape != (len(values), x.shape[1]):
        raise PluginMisuse("did not give two candidates, each with its value, for each parent")
    for first in range(len(parents)):
        parent = parents[first]
        if parent >= len(f):
            raise PluginMisuse("dropped members in the middle of a jump")
        second = len(parents) + first
        better = first if values[first] <= values[second] else second
        if values[better] <= f[parent]:
            f[parent] = values[better]
            copy_row(candidates[better], x[parent])
