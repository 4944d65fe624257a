"""The ways in which beaten parents enter an archive, whose points lie in the first `size` rows of `slots`."""

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.compiled.random import below
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.distinct_archive import add_if_new, drop_at_random


@inline
def _check_member(x: Matrix, member: int, slots: Matrix) -> None:
    if not 0 <= member < len(x) or x.shape[1] != slots.shape[1]:
        raise PluginMisuse("asked to archive a member that the population does not have")


@inline
def add_point(point: Vector, slots: Matrix, size: int, stream: Stream) -> int:
    """Append a point while there is space, and else overwrite a random one. Return the new size."""
    if size < len(slots):
        copy_row(point, slots[size])
        return size + 1
    if size > 0:
        copy_row(point, slots[below(stream, size)])
    return size


@kernel
def add_or_overwrite(x: Matrix, members: Indices, slots: Matrix, size: int, stream: Stream) -> int:
    """Add each of these members as `add_point` does, and return the new size."""
    for member in members:
        _check_member(x, member, slots)
        size = add_point(x[member], slots, size, stream)
    return size


@kernel
def add_and_thin_out(
    x: Matrix, members: Indices, slots: Matrix, size: int, capacity: int, stream: Stream, first_coordinates: Vector
) -> int:
    """Add those of the members that are new, drop random points beyond the capacity, and return the new size."""
    # Equal points share their first coordinate, which is quicker to compare.
    for k in range(size):
        first_coordinates[k] = slots[k, 0]
    for member in members:
        _check_member(x, member, slots)
        size = add_if_new(x[member], x[member, 0], slots, first_coordinates, size)
    return drop_at_random(slots, first_coordinates, size, max(capacity, 0), stream)
