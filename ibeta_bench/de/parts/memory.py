"""The historical memory of successful F and CR (Tanabe and Fukunaga 2013)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.de.kernels import success_history as kernels
from ibeta_bench.errors import PluginMisuse


class Memory:
    """The cells learn in turn, and each trial draws its F and CR around a random one.

    Attributes:
        cells: a row for each cell, which starts with M_F and M_CR. A subclass sees them as `self.memory`.
        pointer: the cell that learns next.
        drawn_cells: for each trial of this generation, the cell that it drew. It is None until they are drawn.
    """

    def __init__(self, cells: Any) -> None:
        self.cells = cells
        self._table: Matrix = np.empty((0, 2))
        self.pointer = 0
        self.drawn_cells: Indices | None = None

    def table(self) -> Matrix:
        """Return the cells as an array that a kernel takes, whatever a subclass has assigned."""
        if self.cells is not self._table:
            self._table = self.cells = plain_floats(self.cells)
        return self._table

    def draw_f_and_cr(self, size: int, stage: kernels.Stage, stream: Stream) -> tuple[Vector, Vector]:
        """Draw a cell for each trial. F is Cauchy around its M_F and CR is normal around its M_CR, with scale 0.1."""
        f = np.empty(size)
        cr = np.empty(size)
        self.drawn_cells = np.empty(size, np.int64)
        kernels.draw_from_memory(self.table(), stage.cr_min, stage.f_max, stream, self.drawn_cells, f, cr)
        return f, cr

    def next_cell(self) -> list[float]:
        """Return the content of the cell that learns next."""
        if not 0 <= self.pointer < len(self.cells):
            raise PluginMisuse("has a pointer outside its memory. To change H, set memory_size before start")
        content: list[float] = self.table()[self.pointer].tolist()
        return content

    def write(self, content: Sequence[float], learning_cells: int) -> None:
        """Write the cell that learns next, and move the pointer on through the first `learning_cells`."""
        for column, number in enumerate(content):
            self.cells[self.pointer, column] = number
        self.pointer = (self.pointer + 1) % learning_cells
