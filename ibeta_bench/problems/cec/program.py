"""From a formula to the arrays that `interpreter.evaluate` follows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import aligned_zeros
from ibeta_bench.problems.cec import tiles
from ibeta_bench.problems.cec.formula import Component, Formula, Term
from ibeta_bench.problems.cec.interpreter import POINTS_AT, Op


def _is_diagonal(matrix: Matrix) -> bool:
    return matrix.shape[0] == matrix.shape[1] and not np.any(matrix - np.diag(np.diag(matrix)))


@dataclass
class Program:
    dimension: int
    steps: list[tuple[int, ...]] = field(default_factory=list)
    numbers: list[float] = field(default_factory=list)
    layouts: list[int] = field(default_factory=list)
    rotations: list[Matrix] = field(default_factory=list)
    """The matrices that an evaluation multiplies by, for the benchmark's floor."""
    _places: dict[Term, int] = field(default_factory=dict)
    _free: int = 0
    _workspace_size: int = 0

    @classmethod
    def of(cls, formula: Formula, dimension: int) -> "Program":
        program = cls(dimension)
        components = [part for part in formula if isinstance(part, Component)]
        if not components:
            program._add_sum([part for part in formula if isinstance(part, Term)])
            return program
        for m, component in enumerate(components):
            program._add_sum(component.terms)
            constants = [2 * dimension * component.width**2, component.factor, component.offset]
            program._add_step(Op.COMPONENT, 0, [], 2 * m, constants)
        program._add_step(Op.BLEND, len(components), [], 0, [])
        return program

    def arrays(self) -> tuple[IndexTable, Vector, Indices, Vector]:
        """The steps, numbers, layouts and a fresh workspace."""
        return (
            np.array(self.steps, np.int64),
            np.array(self.numbers, np.float64),
            np.array(self.layouts, np.int64),
            aligned_zeros(WIDTH * self._workspace_size),
        )

    def _add_sum(self, terms: Sequence[Term]) -> None:
        # Each component reuses the workspace of the one before.
        self._places, self._free = {}, POINTS_AT + self.dimension
        for term in terms:
            places = [self._place(vector) for vector in term.inputs]
            self._add_step(term.op, term.size, places, self._free, term.constants.tolist())
            # A basic function may use twice its size as spare room.
            self._workspace_size = max(self._workspace_size, self._free + 2 * term.size)

    def _place(self, vector: Term) -> int:
        """Where the vector stands in the workspace, after adding the steps that put it there."""
        if vector not in self._places:
            sources = [self._place(source) for source in vector.inputs]
            target = self._places[vector] = self._free
            self._free += vector.size
            if vector.op is not Op.ROTATE:
                self._add_step(vector.op, vector.size, sources, target, vector.constants.tolist())
            elif _is_diagonal(vector.constants):
                self._add_step(Op.SCALE, vector.size, sources, target, np.diag(vector.constants).tolist())
            else:
                entries, layout = tiles.pack(vector.constants)
                self._add_step(Op.ROTATE, vector.size, sources, target, entries)
                self.layouts += layout
                self.rotations.append(vector.constants)
        return self._places[vector]

    def _add_step(self, op: Op, size: int, sources: list[int], target: int, constants: Sequence[float]) -> None:
        first, second = [*sources, 0, 0][:2]
        self.steps.append((op, size, first, second, target, len(self.numbers), len(self.layouts)))
        self.numbers += constants
