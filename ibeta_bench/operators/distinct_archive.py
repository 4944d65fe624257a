"""JADE's archive: no point twice, and a random subset when it overflows.

Each row has a key, a number that equal points share and that is quicker to compare.
"""

from ibeta_bench.arrays import Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.memory import copy_row, load
from ibeta_bench.compiled.random import below


@helper
def add_if_new(point: Vector, key: float, archive: Matrix, keys: Vector, size: int) -> int:
    """Returns the new size."""
    for first in range(0, size, WIDTH):
        if any_lane(load(keys[:size], first) == key):
            for k in range(first, min(first + WIDTH, size)):
                j = 0
                while j < len(point) and archive[k, j] == point[j]:
                    j += 1
                if j == len(point):
                    return size
    copy_row(point, archive[size])
    keys[size] = key
    return size + 1


@helper
def drop_at_random(archive: Matrix, keys: Vector, size: int, capacity: int, stream: Stream) -> int:
    """Returns the new size."""
    while size > capacity:
        dropped = below(stream, size)
        size -= 1
        copy_row(archive[size], archive[dropped])
        keys[dropped] = keys[size]
    return size
