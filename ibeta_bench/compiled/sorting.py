"""Stable sorting of positions by their keys."""

from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.compiled.jit import helper, inline
from ibeta_bench.compiled.lanes import WIDTH, lane, lane_numbers, splat, where
from ibeta_bench.compiled.memory import item, load

_MOST_TO_COUNT = 128
"""Up to here, N² comparisons with no branch are quicker than N log N with one."""


@helper
def _merge_runs(keys: Vector, order: Indices, spare: Indices, width: int) -> None:
    """Each `width` positions in `order` are already sorted."""
    result = order
    while width < len(order):
        for start in range(0, len(order), 2 * width):
            middle, end = min(start + width, len(order)), min(start + 2 * width, len(order))
            left, right, k = start, middle, start
            while left < middle and right < end:
                first, second = item(order, left), item(order, right)
                swap = item(keys, second) < item(keys, first)
                spare[k] = second if swap else first
                left, right, k = left + 1 - swap, right + swap, k + 1
            rest = left if left < middle else right
            for offset in range(end - k):
                spare[k + offset] = order[rest + offset]
        order, spare, width = spare, order, 2 * width
    for k in range(len(order)):
        result[k] = order[k]


@inline
def sort_stably(keys: Vector, order: Indices, spare: Indices) -> None:
    """Merge sort of the positions in `order`."""
    _merge_runs(keys, order, spare, 1)


@inline
def _rank_by_counting(keys: Vector, offset: int, order: Indices) -> None:
    """A key's place is the number of keys that come before it."""
    size = len(keys)
    for first in range(0, size, WIDTH):
        own, end = load(keys, first), min(first + WIDTH, size)
        earlier = later = splat(0.0)
        for k in range(first):
            earlier = where(item(keys, k) <= own, earlier + 1.0, earlier)
        for k in range(first, end):
            is_before = (item(keys, k) < own) | ((item(keys, k) == own) & (lane_numbers() > k - first))
            later = where(is_before, later + 1.0, later)
        for k in range(end, size):
            later = where(item(keys, k) < own, later + 1.0, later)
        for k in range(first, end):
            order[int(lane(earlier + later, k - first))] = offset + k


@helper
def rank(keys: Vector, order: Indices, spare: Indices) -> None:
    """Fill `order` with all positions, lowest key first."""
    # A NaN among the keys would leave a place unwritten.
    for k in range(len(keys)):
        order[k] = k
    for first in range(0, len(keys), _MOST_TO_COUNT):
        _rank_by_counting(keys[first : first + _MOST_TO_COUNT], first, order[first:])
    if len(keys) > _MOST_TO_COUNT:
        _merge_runs(keys, order[: len(keys)], spare[: len(keys)], _MOST_TO_COUNT)
