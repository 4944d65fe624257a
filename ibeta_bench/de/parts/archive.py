"""The external archive of beaten parents, as SHADE and its descendants keep it."""

from typing import Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, plain_floats
from ibeta_bench.de.kernels import archives
from ibeta_bench.errors import PluginMisuse


class Archive:
    """The archived points lie in the first rows of `slots`, so that a kernel can add to them.

    Attributes:
        points: the archived points, of shape (n, D). A subclass sees them as `self.archive`, and may assign others.
        capacity: how many points the archive should hold at most.
    """

    def __init__(self, capacity: int, dimension: int) -> None:
        self.capacity = capacity
        self.slots: Matrix = np.empty((capacity, dimension))
        self.use_slots(0)
        self._stated_size = 0

    def use_slots(self, size: int) -> None:
        """Make the first `size` slots the archived points."""
        self._filled_slots = self.slots[:size]
        self.points: Any = self._filled_slots

    def resize(self, size: int) -> None:
        """Take note of how many slots a kernel has left filled."""
        if size != len(self._filled_slots):
            self.use_slots(size)

    @property
    def was_assigned(self) -> bool:
        """Whether `points` has been replaced by something that is not yet in the slots."""
        return self.points is not self._filled_slots

    def rows(self) -> Matrix:
        """Return the archived points as the first rows of `slots`."""
        if self.points is not self._filled_slots:
            self.replace(self.points)
        return self._filled_slots

    def replace(self, points: Any) -> None:
        """Make these the archived points, and copy them to the slots unless they are there."""
        if points is self._filled_slots:
            self.points = points
            return
        rows = plain_floats(points)
        dimension = self.slots.shape[1]
        if len(rows) and rows.shape[1:] != (dimension,):
            raise PluginMisuse(f"gave the archive the shape {rows.shape}; it must be (n, {dimension})")
        rows = rows if len(rows) else np.empty((0, dimension))
        self._move_to_new_slots(rows, max(self.capacity, len(rows)))

    def _move_to_new_slots(self, rows: Matrix, count: int) -> None:
        self.slots = np.empty((count, rows.shape[1]))
        self.slots[: len(rows)] = rows
        self.use_slots(len(rows))

    @property
    def size(self) -> int:
        """The number of archived points. Lower it to drop the last ones."""
        return len(self.points) if isinstance(self.points, np.ndarray) else self._stated_size

    @size.setter
    def size(self, size: int) -> None:
        # A subclass with a generation of its own may keep a list as its archive, and count for itself.
        self._stated_size = size
        if not isinstance(self.points, np.ndarray):
            return
        if not 0 <= size <= len(self.rows()):
            raise PluginMisuse(
                f"set archive_size to {size}, but self.archive has {len(self.points)} rows. "
                "To add rows, assign them to self.archive, or override update_archive"
            )
        self.use_slots(size)

    def add_or_overwrite(self, x: Matrix, members: Indices, capacity: int, stream: Stream) -> Matrix:
        """Add these members while there is space. After that, each of them overwrites a random point."""
        rows = self.rows()
        if capacity != len(self.slots):
            self._move_to_new_slots(rows[:capacity], capacity)
        size = archives.add_or_overwrite(x, members, self.slots, len(self.points), stream)
        self.resize(size)
        return self.points

    def add_and_thin_out(self, x: Matrix, members: Indices, capacity: int, stream: Stream) -> Matrix:
        """Add those of these members that are new. Then drop random points until the capacity is kept, as JADE does."""
        rows = self.rows()
        if len(rows) + len(members) > len(self.slots):
            self._move_to_new_slots(rows, len(rows) + 2 * len(members))
        scratch = np.empty(len(self.slots))
        size = archives.add_and_thin_out(x, members, self.slots, len(rows), capacity, stream, scratch)
        self.use_slots(size)
        return self.points

    def drop_slots_beyond(self, count: int) -> None:
        """Keep only the first `count` slots, with the points in them."""
        assigned = self.points[:count] if self.was_assigned else None
        self.slots = self.slots[:count]
        self.use_slots(len(self._filled_slots))
        if assigned is not None:
            self.points = assigned
