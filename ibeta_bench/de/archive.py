"""The archive of beaten parents, as SHADE and its descendants keep it."""

from typing import Any, ClassVar

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.compiled.random import below
from ibeta_bench.de.base import Adaptive
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.state import Search

_ROOM_OR_ROWS = (
    "assigned self.archive in start. It was taken as empty room of that size, not as points. For room, override "
    "archive_capacity(size); for points, also set self.archive_size"
)


@inline
def add_to_slots(point: Vector, slots: Matrix, size: int, stream: Stream) -> int:
    """Append it while there is room, and else overwrite a random slot. Returns the new size."""
    if size < len(slots):
        copy_row(point, slots[size])
        return size + 1
    if size > 0:
        copy_row(point, slots[below(stream, size)])
    return size


@kernel
def _add_members(x: Matrix, members: Indices, slots: Matrix, size: int, stream: Stream) -> int:
    for i in members:
        if not 0 <= i < len(x) or x.shape[1] != slots.shape[1]:
            raise PluginMisuse("asked to archive a member that the population does not have")
        size = add_to_slots(x[i], slots, size, stream)
    return size


class Archiving(Adaptive):
    """`archive` has the archived points, shape (n, D). It is a view of the slots, until a subclass replaces it."""

    _run_attributes: ClassVar[tuple[str, ...]] = (*Adaptive._run_attributes, "archive", "archive_size")
    _archive_room = 0

    def archive_capacity(self, size: int) -> int:
        return size

    def start(self, search: Search) -> None:
        self._archive_room = self.archive_capacity(len(search.population))
        self._archive_slots: Matrix = np.empty((self._archive_room, search.dimension))
        self.archive = self._live_rows = self._archive_slots[:0]

    def _after_start(self, search: Search) -> None:
        super()._after_start(search)
        # The released versions had the slots themselves under this name.
        if self._has_rows() and self.archive is not self._live_rows and len(self.archive):
            search.warn(_ROOM_OR_ROWS)
            self._archive_room, self.archive = len(self.archive), self.archive[:0]

    def _has_rows(self) -> bool:
        """A subclass with a generation of its own may keep anything under that name."""
        return "_live_rows" in vars(self) and isinstance(self.archive, np.ndarray)

    @property
    def archive_size(self) -> Any:
        """The number of rows of `archive`. Lower it to drop the last ones."""
        return len(self.archive) if self._has_rows() else vars(self).get("archive_size", 0)

    @archive_size.setter
    def archive_size(self, size: Any) -> None:
        vars(self)["archive_size"] = size
        if self._has_rows():
            if not 0 <= size <= len(self._live_archive()):
                raise PluginMisuse(
                    f"set archive_size to {size}, but self.archive has {len(self.archive)} rows. "
                    "To add rows, assign them to self.archive, or override update_archive"
                )
            self.archive = self._live_rows = self._archive_slots[:size]

    def _live_archive(self) -> Matrix:
        """Rows that a subclass assigned are first copied into the slots."""
        if self.archive is not self._live_rows:
            rows, dimension = plain_floats(self.archive), self._archive_slots.shape[1]
            if len(rows) and rows.shape[1:] != (dimension,):
                raise PluginMisuse(f"gave the archive the shape {rows.shape}; it must be (n, {dimension})")
            self._archive_slots = np.empty((max(self._archive_room, len(rows)), dimension))
            self._archive_slots[: len(rows)] = rows.reshape(-1, dimension)
            self.archive = self._live_rows = self._archive_slots[: len(rows)]
        return self._live_rows

    def update_archive(self, search: Search, beaten: Indices, capacity: int) -> Matrix:
        """The archive's new rows, once the members at the positions `beaten` have joined it.

        It is called before they are replaced, and with no positions whenever the capacity changes.
        """
        size = min(len(rows := self._live_archive()), capacity)
        if capacity != len(self._archive_slots):
            self._archive_slots = np.empty((capacity, search.dimension))
            self._archive_slots[:size] = rows[:size]
        size = _add_members(search.population.x, np.asarray(beaten, np.int64), self._archive_slots, size, search.stream)
        self.archive = self._live_rows = self._archive_slots[:size]
        return self.archive

    def _renew_archive(self, search: Search, beaten: Indices) -> None:
        self.archive = self._call_hook("update_archive", self, search, beaten, self._archive_room)
        try:
            self._live_archive()
        except PluginMisuse as error:
            shape = f"(n, {search.dimension})"
            raise self._call_hook.misuse(
                "update_archive", f"must return the archive's rows, of shape {shape}"
            ) from error

    def cut_archive(self, capacity: int) -> None:
        """Drop the last slots, unless `update_archive` is overridden: that then decides."""
        self._archive_room = min(capacity, self._archive_room)
        if "_live_rows" not in vars(self):
            # An older subclass has a `start` and an archive of its own.
            self.archive, self.archive_size = self.archive[:capacity], min(self.archive_size, capacity)
        elif "update_archive" not in self._call_hook.changed:
            is_live = self.archive is self._live_rows
            self._archive_slots, self._live_rows = self._archive_slots[:capacity], self._live_rows[:capacity]
            self.archive = self._live_rows if is_live else self.archive[:capacity]
