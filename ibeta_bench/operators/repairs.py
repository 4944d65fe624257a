"""What happens to a coordinate that leaves the box."""

from typing import Literal, get_args

from ibeta_bench.arrays import Stream
from ibeta_bench.compiled.jit import inline
from ibeta_bench.compiled.lanes import Lanes, any_lane, at_least, at_most, where
from ibeta_bench.compiled.random import uniforms

Repair = Literal["midpoint", "reflect", "random", "clip"]
REPAIRS = get_args(Repair)
_MIDPOINT, _REFLECT, _RANDOM = range(3)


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
def random_repair(v: Lanes, low: Lanes, high: Lanes, a: Lanes, b: Lanes, stream: Stream) -> Lanes:
    """A coordinate that left the box is drawn again from [a, b]."""
    outside = (v < low) | (v > high)
    if any_lane(outside):
        return where(outside, at_most(a + uniforms(stream) * (b - a), b), v)
    return v


@inline
def repaired(repair: int, v: Lanes, target: Lanes, low: Lanes, high: Lanes, stream: Stream) -> Lanes:
    """By the repair at this place in `REPAIRS`."""
    if repair == _MIDPOINT:
        return midpoint_repair(v, target, low, high)
    if repair == _REFLECT:
        return reflect_repair(v, low, high)
    if repair == _RANDOM:
        return random_repair(v, low, high, low, high, stream)
    return clip(v, low, high)
