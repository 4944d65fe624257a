"""exp, log and the circular functions on SIMD values, which the C library offers only one number at a time.

Each is a range reduction and a Taylor series long enough for float64. exp and log are within a few units in the last
place; the circular functions are within 1e-15 absolutely.
"""

import math
from fractions import Fraction

from ibeta_bench.compiled.jit import helper, inline
from ibeta_bench.compiled.lanes import (
    Lanes,
    any_lane,
    as_lanes,
    as_words,
    at_least,
    at_most,
    floor,
    fused_muladd,
    library_cos,
    muladd,
    nearest_whole,
    polynomial,
    where,
)

_PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459")
_LN2 = Fraction("0.69314718055994530941723212145817656807550013436025525412068001")

# The head has 32 bits, so that its product with an exponent is exact.
_LN2_HEAD = math.floor(_LN2 * 2**32) / 2**32
_LN2_TAIL = float(_LN2 - Fraction(_LN2_HEAD))
_LOG2_E = float(1 / _LN2)

# 1/(2π) as the sum of three floats.
_TURN_1 = float(1 / (2 * _PI))
_TURN_2 = float(1 / (2 * _PI) - Fraction(_TURN_1))
_TURN_3 = float(1 / (2 * _PI) - Fraction(_TURN_1) - Fraction(_TURN_2))

_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(2, 14))
_ATANH_SERIES = tuple(2 / k for k in range(3, 23, 2))
_SIN_PI_SERIES = tuple(float((-1) ** k * _PI ** (2 * k + 1) / math.factorial(2 * k + 1)) for k in range(1, 11))

ONE_BITS = 0x3FF0000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_MANTISSA_BITS = 2**52 - 1
# A float near 2^52 holds a whole number in its low bits.
_WHOLE_BITS = 0x4330000000000000
_WHOLE_WITH_BIAS = 2.0**52 + 1023


@inline
def _power_of_two(exponent: Lanes) -> Lanes:
    return as_lanes(as_words(exponent + _WHOLE_WITH_BIAS) << 52)


@inline
def exp(x: Lanes) -> Lanes:
    x = at_least(at_most(x, 710.0), -746.0)
    doublings = nearest_whole(x * _LOG2_E)
    rest = muladd(doublings, -_LN2_TAIL, muladd(doublings, -_LN2_HEAD, x))
    series = 1.0 + muladd(rest * rest, polynomial(rest, _EXP_SERIES), rest)
    # Two factors reach the subnormal numbers and ∞, which one cannot.
    half = floor(0.5 * doublings)
    return series * _power_of_two(half) * _power_of_two(doublings - half)


@inline
def log(x: Lanes) -> Lanes:
    """For x from 2.3e-308 up. Smaller x, zero included, give about −709."""
    bits = as_words(x) + (ONE_BITS - _ROOT_HALF_BITS)
    exponent = as_lanes((bits >> 52) | _WHOLE_BITS) - _WHOLE_WITH_BIAS
    mantissa = as_lanes((bits & _MANTISSA_BITS) + _ROOT_HALF_BITS)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    tail = muladd(s * s * s, polynomial(s * s, _ATANH_SERIES), exponent * _LN2_TAIL)
    return muladd(exponent, _LN2_HEAD, muladd(2.0, s, tail))


@inline
def sin_pi(r: Lanes) -> Lanes:
    """sin πr for |r| ≤ ½."""
    square = r * r
    return muladd(r, math.pi, r * square * polynomial(square, _SIN_PI_SERIES))


@inline
def fraction(x: Lanes) -> Lanes:
    """The signed distance from the nearest whole number."""
    return x - nearest_whole(x)


@inline
def sin_pi_squared(x: Lanes) -> Lanes:
    sine = sin_pi(fraction(x))
    return sine * sine


@inline
def cos_2pi(x: Lanes) -> Lanes:
    sine = sin_pi(fraction(x))
    return muladd(-2.0 * sine, sine, 1.0)


@inline
def _turns(angle: Lanes) -> Lanes:
    """angle/2π less whole turns, exact to rounding for angles up to 1e16."""
    head = angle * _TURN_1
    return fraction(head) + muladd(angle, _TURN_2, fused_muladd(angle, _TURN_1, -head))


@inline
def cos(angle: Lanes) -> Lanes:
    return cos_2pi(_turns(angle))


@inline
def sin(angle: Lanes) -> Lanes:
    """By way of the cosine, which is most exact at the peaks, where Schwefel's function has its minima."""
    return cos_2pi(_turns(angle) - 0.25)


@inline
def sin_squared(angle: Lanes) -> Lanes:
    return sin_pi_squared(2.0 * _turns(angle))


@helper
def cos_of_huge(angle: Lanes) -> Lanes:
    """The cosine of any float, as the C library gives it."""
    head, middle = angle * _TURN_1, angle * _TURN_2
    tail = muladd(angle, _TURN_3, fused_muladd(angle, _TURN_2, -middle))
    turns = fraction(fraction(head) + fraction(fused_muladd(angle, _TURN_1, -head))) + (fraction(middle) + tail)
    beyond_reduction = abs(angle) > 1e31
    if any_lane(beyond_reduction):
        return where(beyond_reduction, library_cos(angle), cos_2pi(turns))
    return cos_2pi(turns)


@inline
def whole_power(x: Lanes, exponent: int) -> Lanes:
    """x^exponent for an exponent of 1 or more, by squaring."""
    result = x
    exponent -= 1
    while exponent:
        if exponent & 1:
            result *= x
        exponent >>= 1
        x *= x
    return result
