"""The loops whose time is T0, the competitions' measure of a machine.

Each takes its start as an argument and returns its result, so that the compiler can neither fold nor drop it.
"""

import math

from ibeta_bench.compiled.jit import inline, kernel

START = 0.55


@inline
def _arithmetic(x: float) -> float:
    x += x
    x /= 2.0
    x *= x
    return math.exp(math.log(math.sqrt(x)))


@kernel
def cec2013_loop(start: float, passes: int) -> float:
    total = 0.0
    for i in range(1, passes + 1):
        x = _arithmetic(start + i)
        total += x / x
    return total


@kernel
def cec2014_loop(start: float, passes: int) -> float:
    total = 0.0
    for i in range(1, passes + 1):
        x = _arithmetic(start + i)
        total += x / (x + 2.0)
    return total


@kernel
def cec2017_loop(start: float, passes: int) -> float:
    """x soon reaches 0, where the logarithm is −∞ and the exponential 0 again."""
    x = start
    for _ in range(passes):
        x = _arithmetic(x)
        x /= x + 2.0
    return x


LOOPS = {
    "cec2013": (cec2013_loop, 1_000_000),
    "cec2014": (cec2014_loop, 1_000_000),
    "cec2017": (cec2017_loop, 1_000_000),
    "cec2022": (cec2017_loop, 200_000),
}
"""Each with its number of passes."""
