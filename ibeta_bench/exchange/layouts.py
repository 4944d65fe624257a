"""The ways in which a block of numbers can hold one function's runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.exchange.naming import Name
from ibeta_bench.exchange.sources import Sheet
from ibeta_bench.problems.cec.catalog import CEC2017, CEC_SUITES, CecSuite

RUN_COLUMNS, RUN_ROWS, FINALS = "run-columns", "run-rows", "finals"
STEPS_OF_2024 = 1000
"""CEC 2024 ran the functions of 2017, and recorded each thousandth of the budget and then the evaluations spent."""
_SHORTEST_FREE_CURVE = 21
"""A shorter curve that fits no competition is more likely a file that was cut, or one of another suite."""
_DISTINCT_IN_A_CURVE = 5


class Grid(NamedTuple):
    sheet: Sheet
    name: Name
    numbers: Matrix
    """NaN for an empty cell, and infinite where the program had no error yet."""
    told: str
    """The layout that its headings give, if any."""
    evaluations: list[int | None]
    """For each row."""
    spellings: set[str]
    may_have_heading: bool
    """Whether it is one column that starts with 0, the heading that pandas writes."""


class Reading(NamedTuple):
    layout: str
    errors: Matrix
    """A column for each run; the last row holds the final errors."""
    tail: Vector | None = None
    """A further row, of evaluations or FEterm."""

    @property
    def is_2024(self) -> bool:
        return len(self.errors) == STEPS_OF_2024 and self.tail is not None

    @property
    def suites(self) -> list[CecSuite]:
        """Those whose files have this shape."""
        return [CEC2017] if self.is_2024 else [s for s in CEC_SUITES.values() if s.checkpoint_count == len(self.errors)]

    @property
    def never_rises(self) -> bool:
        return not (self.errors[1:] > self.errors[:-1]).any()

    @property
    def ends_lower(self) -> bool:
        return not (self.errors[-1] > self.errors[0]).any()

    def __str__(self) -> str:
        if self.layout == FINALS:
            return "final errors alone"
        steps = "checkpoints" if self.suites else "steps, of which the last is kept"
        return f"a {'column' if self.layout == RUN_COLUMNS else 'row'} for each run, with {len(self.errors):,} {steps}"


def _counts_runs(row: Vector) -> bool:
    return len(row) > 1 and row[0] in (0, 1) and bool((row == row[0] + np.arange(len(row))).all())


def _curves(layout: str, matrix: Matrix, suites: Sequence[CecSuite]) -> Reading:
    """Without a first row of run numbers, or a first column of checkpoints: an error never rises."""
    is_one_run = matrix.shape[1] == 1 and matrix[0, 0] in (0, 1) and (matrix[1:2] > matrix[0]).any()
    if len(matrix) > 1 and (_counts_runs(matrix[0]) or _counts_runs(matrix[0, 1:]) or is_one_run):
        matrix = matrix[1:]
    if min(matrix.shape) > 1 and (matrix[1:, 0] > matrix[:-1, 0]).all():
        matrix = matrix[:, 1:]
    last, shorter = matrix[-1], Reading(layout, matrix[:-1], matrix[-1])
    if len(matrix) > 1 and np.isfinite(last).all() and (last == np.rint(last)).all():
        has_feterm = any(each.has_feterm for each in shorter.suites if each in suites)
        if has_feterm or (shorter.suites and last.max() >= STEPS_OF_2024 and (last > matrix[-2]).any()):
            return shorter
    return Reading(layout, matrix)


def readings(grid: Grid, suites: Sequence[CecSuite], layout: str | None = None) -> list[Reading]:
    """Each one that the numbers and the headings allow, for these suites; or the one with this layout."""
    ways = {RUN_COLUMNS: grid.numbers, RUN_ROWS: grid.numbers.T}
    ways = {way: matrix for way, matrix in ways.items() if layout or grid.told in ("", way)}
    curves = [_curves(way, matrix, suites) for way, matrix in ways.items()]
    lone = [m for m in ways.values() if len(m) == 1 or (len(m) == 2 and m.shape[1] > 2 and _counts_runs(m[0]))]
    finals = [Reading(FINALS, matrix[-1:]) for matrix in lone[:1]]
    if layout:
        return [each for each in (*finals, *curves) if each.layout == layout and each.ends_lower]
    official = [each for each in curves if set(each.suites) & set(suites)]
    long = [each for each in curves if len(each.errors) >= _SHORTEST_FREE_CURVE]
    falling = [each for each in official or long if each.never_rises]
    if falling and finals:
        # A few distinct errors may well fall by chance; as many as a competition has checkpoints do not.
        distinct = len(np.unique(falling[0].errors))
        if official:
            return falling if distinct > 2 else falling + finals
        return falling + finals if distinct >= _DISTINCT_IN_A_CURVE else finals
    # Some entrants' errors rise a little here and there.
    return falling or finals or [each for each in official if each.ends_lower]
