"""Checks of the points and numbers that a user's code hands to ours."""

from typing import Any

import numpy as np

from ibeta_bench.arrays import Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.memory import load
from ibeta_bench.errors import PluginMisuse


@kernel
def is_inside(points: Matrix, low: Vector, high: Vector) -> bool:
    """Return whether every point is in the box. A NaN is not."""
    for j in range(0, points.shape[1], WIDTH):
        least = load(low, j)
        most = load(high, j)
        for i in range(len(points)):
            coordinates = load(points[i], j)
            if any_lane(~((coordinates >= least) & (coordinates <= most))):
                return False
    return True


@kernel
def is_sound(x: Matrix, f: Vector, low: Vector, high: Vector) -> bool:
    """Return whether there are members, and each is in the box and has a value that is not NaN."""
    if len(x) == 0 or len(f) != len(x) or x.shape[1] != len(low):
        return False
    for i in range(0, len(f), WIDTH):
        if any_lane(~(load(f, i) <= np.inf)):
            return False
    return is_inside(x, low, high)


@kernel
def _are_finite(numbers: Vector) -> bool:
    for number in numbers:  # noqa: SIM110  (Numba cannot compile `all` over a generator.)
        if not np.isfinite(number):
            return False
    return True


def points_in_box(points: Any, low: Vector, high: Vector, rows: int | None = None) -> Matrix:
    """Return the points as a plain array of shape (rows, D), or raise `PluginMisuse`."""
    array = plain_floats(points)
    if array.shape == (0,):
        array = array.reshape(0, len(low))
    if array.ndim != 2 or array.shape[1] != len(low) or rows not in (None, len(array)):
        raise PluginMisuse(f"gave points of shape {np.shape(points)}; the shape must be ({rows or 'n'}, {len(low)})")
    if not is_inside(array, low, high):
        i, j = np.argwhere(~((array >= low) & (array <= high)))[0]
        raise PluginMisuse(
            f"gave a point outside the box: coordinate {j + 1} is {float(array[i, j])!r}, "
            f"not in [{low[j]:g}, {high[j]:g}]. Repair it, for example with np.clip"
        )
    return array


def one_each(numbers: Any, size: int, name: str) -> Vector:
    """Return a new array of `size` finite numbers, from that many or from one."""
    try:
        array = plain_floats(numbers)
    except PluginMisuse as error:
        raise PluginMisuse(f"gave {name} something that is not an array of numbers") from error
    if array.shape not in ((size,), (1,)):
        raise PluginMisuse(f"gave {name} the shape {array.shape}; each of the {size} members needs one number")
    if not _are_finite(array):
        raise PluginMisuse(f"gave {name} a number that is not finite")
    return array.copy() if len(array) == size else array.repeat(size)


def settle_draws(variant: Any, size: int) -> None:
    """Make `drawn_f` and `drawn_cr` arrays that a kernel takes, whatever a hook has assigned to them."""
    f = variant.drawn_f
    if not (type(f) is np.ndarray and f.shape == (size,) and f.dtype.char == "d" and f.flags.carray):
        variant.drawn_f = one_each(f, size, "self.drawn_f")
    cr = variant.drawn_cr
    if not (type(cr) is np.ndarray and cr.shape == (size,) and cr.dtype.char == "d" and cr.flags.carray):
        variant.drawn_cr = one_each(cr, size, "self.drawn_cr")
