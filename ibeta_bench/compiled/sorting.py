"""Stable sorting of positions by their keys."""

from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.compiled.jit import helper
from ibeta_bench.compiled.lanes import WIDTH, lane, lane_numbers, splat, where
from ibeta_bench.compiled.memory import item, load

_MOST_TO_COUNT = 400
"""Up to here, N² comparisons with no branch are quicker than N log N with one."""


@helper
def sort_stably(keys: Vector, order: Indices, spare: Indices) -> None:
    """Merge sort of the positions in `order`."""
    result, width = order, 1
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


@helper
def rank(keys: Vector, order: Indices, spare: Indices) -> None:
    """Fill `order` with all positions, lowest key first."""
    size = len(keys)
    for k in range(size):
        order[k] = k
    if size > _MOST_TO_COUNT:
        sort_stably(keys, order, spare)
        return
    # A key's place is the number of keys that come before it.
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
            order[int(lane(earlier + later, k - first))] = k
