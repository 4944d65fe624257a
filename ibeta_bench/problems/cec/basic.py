"""The basic functions of the suites, each of z[0 … n − 1] for eight points at once.

Where the order of operations decides how an error near the optimum rounds, it is the order of the C code.
"""

import math

from ibeta_bench.arrays import Vector
from ibeta_bench.compiled.elementary import (
    cos,
    cos_2pi,
    cos_of_huge,
    exp,
    fraction,
    log,
    sin,
    sin_pi,
    sin_pi_squared,
    sin_squared,
    whole_power,
)
from ibeta_bench.compiled.jit import helper, inline
from ibeta_bench.compiled.lanes import Lanes, any_lane, at_most, floor, muladd, splat, sqrt, where
from ibeta_bench.compiled.memory import Block, item


@helper
def weighted_squares(z: Block, n: int, weights: Vector) -> Lanes:
    """Sphere, elliptic, cigar and discus differ only in their weights."""
    total = splat(0.0)
    for i in range(n):
        total += item(weights, i) * z[i] * z[i]
    return total


@helper
def sum_of_powers(z: Block, n: int, exponents: Vector) -> Lanes:
    total = splat(0.0)
    for i in range(n):
        total += whole_power(abs(z[i]), int(item(exponents, i)))
    return total


@helper
def zakharov(z: Block, n: int) -> Lanes:
    squares = s = splat(0.0)
    for i in range(n):
        squares += z[i] * z[i]
        s += 0.5 * (i + 1) * z[i]
    return squares + s * s + (s * s) * (s * s)


@inline
def _valley(a: Lanes, b: Lanes) -> Lanes:
    return 100.0 * (a * a - b) * (a * a - b) + (a - 1.0) * (a - 1.0)


@helper
def rosenbrock(z: Block, n: int) -> Lanes:
    total = splat(0.0)
    for i in range(n - 1):
        total += _valley(z[i] + 1.0, z[i + 1] + 1.0)
    return total


@helper
def rastrigin(z: Block, n: int) -> Lanes:
    total = splat(0.0)
    for i in range(n):
        total += z[i] * z[i] - 10.0 * cos_2pi(z[i]) + 10.0
    return total


@helper
def ackley(z: Block, n: int) -> Lanes:
    squares = cosines = splat(0.0)
    for i in range(n):
        squares += z[i] * z[i]
        cosine = cos_2pi(z[i])
        # Huge floats are whole, so their exact cosine is 1: a false plateau in CEC 2013 F8. The C code takes the
        # cosine of the rounded product, which is noise, and so must we.
        huge = abs(z[i]) > 1024.0
        if any_lane(huge):
            cosine = where(huge, cos_of_huge(2.0 * math.pi * z[i]), cosine)
        cosines += cosine
    return math.e - 20.0 * exp(-0.2 * sqrt(squares / n)) - exp(cosines / n) + 20.0


@helper
def griewank(z: Block, n: int, turns_per_unit: Vector) -> Lanes:
    """turns_per_unit[i] is 1/(2π √i)."""
    squares, product = splat(0.0), splat(1.0)
    for i in range(n):
        squares += z[i] * z[i]
        product *= cos_2pi(z[i] * item(turns_per_unit, i))
    return 1.0 + squares / 4000.0 - product


@inline
def _tripled(cosine: Lanes, sine: Lanes) -> tuple[Lanes, Lanes]:
    """(cos + i·sin)³. The triple-angle rule on one of the two alone would lose the angle near its peaks."""
    cc, ss = cosine * cosine, sine * sine
    return cosine * muladd(-3.0, ss, cc), sine * muladd(3.0, cc, -ss)


@inline
def _half_turn(x: Lanes) -> tuple[Lanes, Lanes]:
    """cos πx and sin πx, up to a common sign."""
    r = fraction(x)
    return sin_pi(0.5 - abs(r)), sin_pi(r)


@helper
def weierstrass(z: Block, n: int) -> Lanes:
    """Σ_i Σ_k 2^(1−k) sin²(π 3^k z_i), which is the usual form with its constant taken in."""
    total = splat(0.0)
    # Two coordinates at a time, so that the CPU has one to work on while it waits for the other.
    for i in range(0, n, 2):
        c1, s1 = _half_turn(z[i])
        c2, s2 = _half_turn(z[i + 1] if i + 1 < n else splat(0.0))
        weight = 2.0
        for _ in range(21):
            total = muladd(weight, s1 * s1 + s2 * s2, total)
            c1, s1 = _tripled(c1, s1)
            c2, s2 = _tripled(c2, s2)
            weight *= 0.5
    return total


@helper
def schwefel(z: Block, n: int) -> Lanes:
    total = splat(0.0)
    penalty_weight = 1e-4 / n
    for i in range(n):
        v = z[i] + 420.9687462275036
        size = abs(v)
        remainder = muladd(floor(size * 0.002), -500.0, size)
        folded = where(remainder < 0.0, abs(remainder), abs(500.0 - remainder))
        m = where(size > 500.0, folded, size)
        excess = size - at_most(size, 500.0)
        total = total - where(v < 0.0, -m, m) * sin(sqrt(m)) + excess * excess * penalty_weight
    return 418.9828872724338 * n + total


@helper
def katsuura(z: Block, n: int) -> Lanes:
    product = splat(1.0)
    for i in range(n):
        # |2^k z − round(2^k z)|/2^k is the distance to the nearest multiple of 2^−k, which follows from the last one.
        distance, spacing, distances = abs(fraction(z[i])), 0.5, splat(0.0)
        for _ in range(32):
            distance = at_most(distance, spacing - distance)
            distances += distance
            spacing *= 0.5
        product *= 1.0 + (i + 1) * distances
    factor = 10.0 / n / n
    # The last term carries a NaN past the logarithm.
    return factor * exp(10.0 / n**1.2 * log(product)) - factor + 0.0 * product


@inline
def _sums_about_one(z: Block, n: int) -> tuple[Lanes, Lanes]:
    q = s = splat(0.0)
    for i in range(n):
        q += (z[i] - 1.0) * (z[i] - 1.0)
        s += z[i] - 1.0
    return q, s


@helper
def happycat(z: Block, n: int) -> Lanes:
    q, s = _sums_about_one(z, n)
    return sqrt(sqrt(abs(q - n))) + (0.5 * q + s) / n + 0.5


@helper
def hgbat(z: Block, n: int) -> Lanes:
    q, s = _sums_about_one(z, n)
    return sqrt(abs(q * q - s * s)) + (0.5 * q + s) / n + 0.5


@helper
def griewank_rosenbrock(z: Block, n: int) -> Lanes:
    total = splat(0.0)
    for i in range(n):
        v = _valley(z[i] + 1.0, z[i + 1 if i + 1 < n else 0] + 1.0)
        total += v * v / 4000.0 - cos(v) + 1.0
    return total


@helper
def schaffer6(z: Block, n: int, spare: Block) -> Lanes:
    for i in range(n):
        following = z[i + 1 if i + 1 < n else 0]
        spare[i] = z[i] * z[i] + following * following
        spare[n + i] = sqrt(spare[i])
    total = splat(0.0)
    for i in range(n):
        damping = 1.0 + 0.001 * spare[i]
        total += 0.5 + (sin_squared(spare[n + i]) - 0.5) / (damping * damping)
    return total


@helper
def schaffer7(z: Block, n: int, spare: Block) -> Lanes:
    # Short loops let the CPU overlap their passes; one long loop would wait on its own results.
    for i in range(n - 1):
        q = z[i] * z[i] + z[i + 1] * z[i + 1]
        spare[i], spare[n + i] = log(q), sqrt(sqrt(q))
    for i in range(n - 1):
        spare[i] = 50.0 * exp(0.1 * spare[i])
    total = splat(0.0)
    for i in range(n - 1):
        total += spare[n + i] + spare[n + i] * sin_squared(spare[i])
    return total * total / (n - 1) / (n - 1)


@helper
def levy(z: Block, n: int, centre: float) -> Lanes:
    total = sin_pi_squared(1.0 + (z[0] - centre) / 4.0)
    for i in range(n - 1):
        w = 1.0 + (z[i] - centre) / 4.0
        total += (w - 1.0) * (w - 1.0) * (1.0 + 10.0 * sin_pi_squared(w + 1.0 / math.pi))
    w = 1.0 + (z[n - 1] - centre) / 4.0
    return total + (w - 1.0) * (w - 1.0) * (1.0 + sin_pi_squared(2.0 * w))


@helper
def lunacek(a: Block, b: Block, n: int) -> Lanes:
    s = 1.0 - 1.0 / (2.0 * math.sqrt(n + 20.0) - 8.2)
    gap = 2.5 + math.sqrt(5.25 / s)
    near = far = cosines = splat(0.0)
    for i in range(n):
        near += a[i] * a[i]
        far += (a[i] + gap) * (a[i] + gap)
        cosines += cos_2pi(b[i])
    return at_most(near, n + s * far) + 10.0 * (n - cosines)
