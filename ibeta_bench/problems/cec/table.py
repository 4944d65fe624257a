"""From a suite's table of simple, hybrid and composition functions to formulas, for 2014 and later."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from ibeta_bench.problems.cec import formula as f
from ibeta_bench.problems.cec.data import Data, function_data
from ibeta_bench.problems.cec.formula import Basic, Component, Formula, Term

Hybrid: TypeAlias = list[tuple[Basic, int]]
"""Each part with its share, in tenths of the dimension."""
Composition: TypeAlias = tuple[list[Basic | int], list[float], list[float]]
"""Components (a number is a hybrid), widths δ, factors λ."""


def _simple(basic: Basic, data: Data, m: int) -> Term:
    y, rotation = f.shifted(data.shifts[m]), data.matrices[m]
    if not basic.rotated:
        return basic(y if basic.c == 1 else basic.c * y)
    if basic is f.lunacek:
        mirrored = (basic.c * f.signs(data.shifts[m])) * y
        return basic(mirrored, rotation @ mirrored)
    return basic(rotation @ (basic.c * y))


def _hybrid(parts: Hybrid, data: Data, m: int) -> list[Term]:
    shuffled = (data.matrices[m] @ f.shifted(data.shifts[m]))[data.permutations[m]]
    terms, start = [], 0
    for basic, tenths in parts:
        n = tenths * shuffled.size // 10
        part = shuffled[start : start + n]
        start += n
        # For these two the C code starts at the head of a vector, not at the part's place in it.
        if basic is f.schaffer7:
            terms.append(basic(shuffled[:n]))
        elif basic is f.lunacek:
            mirrored = (basic.c * f.signs(data.shifts[m][:n])) * part
            terms.append(basic(mirrored, mirrored))
        else:
            terms.append(basic(basic.c * part))
    return terms


@dataclass(frozen=True)
class Table:
    year: int
    simple: Mapping[int, Basic]
    hybrids: Mapping[int, Hybrid]
    compositions: Mapping[int, Composition]
    offsets: Mapping[int, Sequence[float]] = field(default_factory=dict)
    """Of a composition's components, where they are not 0, 100, 200, …"""

    def formula(self, function: int, dimension: int) -> Formula:
        parts, widths, factors = self.compositions.get(function) or ([self.simple.get(function, function)], [], [])
        data = function_data(self.year, function, dimension, shuffled=isinstance(parts[0], int))
        sums = [
            _hybrid(self.hybrids[part], data, m) if isinstance(part, int) else [_simple(part, data, m)]
            for m, part in enumerate(parts)
        ]
        if function not in self.compositions:
            return sums[0]
        offsets = self.offsets.get(function, range(0, 100 * len(parts), 100))
        return [Component(*row) for row in zip(sums, widths, factors, offsets, strict=True)]
