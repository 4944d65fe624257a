"""Checks of the points and numbers that a user's code hands to ours."""

from typing import Any

import numpy as np

from ibeta_bench.arrays import Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.memory import load
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.box import is_inside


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
    if array.ndim == 1 and len(array) == 0:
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


def as_drawn(numbers: Any, size: int, name: str) -> Vector:
    """Return the same array if a kernel takes it, so that a hook's later edits of it count. Else return `one_each`."""
    is_array = type(numbers) is np.ndarray and numbers.shape == (size,)
    return numbers if is_array and plain_floats(numbers) is numbers else one_each(numbers, size, name)
