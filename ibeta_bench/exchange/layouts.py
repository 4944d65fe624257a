"""The ways in which a table of numbers can hold one function's runs."""

import re
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.exchange.matrix import Grid
from ibeta_bench.suites.catalog import CEC2017, SUITES, Suite

RUN_COLUMNS, RUN_ROWS, FINALS = "run-columns", "run-rows", "finals"
STEPS_OF_2024 = 1000
"""CEC 2024 ran the functions of 2017, and recorded each thousandth of the budget and then the evaluations spent."""
_SHORTEST_FREE_CURVE = 21
"""A shorter curve that fits no competition is more likely a file that was cut, or one of another suite."""
_DISTINCT_IN_A_CURVE = 5
_ONE_RUN = re.compile(r"(trial|run)[_ -]?\d+", re.IGNORECASE)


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
    def suites(self) -> list[Suite]:
        """Those whose files have this shape."""
        return (
            [CEC2017]
            if self.is_2024
            else [each for each in SUITES.values() if each.checkpoint_count == len(self.errors)]
        )

    def __str__(self) -> str:
        if self.layout == FINALS:
            return "final errors alone"
        steps = "checkpoints" if self.suites else "steps, of which the last is kept"
        return f"a {'column' if self.layout == RUN_COLUMNS else 'row'} for each run, with {len(self.errors):,} {steps}"


def _counts_runs(row: Vector) -> bool:
    return len(row) > 1 and row[0] in (0, 1) and bool((np.diff(row) == 1).all())


def _without_headings(matrix: Matrix) -> Matrix:
    """Drop a first row of run numbers, and a first column of checkpoints: an error never rises."""
    if len(matrix) > 1 and (_counts_runs(matrix[0]) or _counts_runs(matrix[0, 1:])):
        matrix = matrix[1:]
    if min(matrix.shape) > 1 and (np.diff(matrix[:, 0]) > 0).all():
        matrix = matrix[:, 1:]
    return matrix


def _never_rises(matrix: Matrix) -> bool:
    return bool((np.diff(matrix, axis=0) <= 0).all())


def _curves(layout: str, matrix: Matrix, suites: list[Suite]) -> Reading:
    matrix = _without_headings(matrix)
    last, shorter = matrix[-1], Reading(layout, matrix[:-1], matrix[-1])
    if len(matrix) > 1 and (last == np.rint(last)).all():
        has_feterm = any(each.has_feterm for each in shorter.suites if each in suites)
        if has_feterm or (shorter.suites and last.max() >= STEPS_OF_2024 and (last > matrix[-2]).any()):
            return shorter
    return Reading(layout, matrix)


def _finals(grid: Grid) -> list[Reading]:
    for matrix in (grid.numbers, grid.numbers.T):
        if len(matrix) == 1 or (len(matrix) == 2 and matrix.shape[1] > 2 and _counts_runs(matrix[0])):
            return [Reading(FINALS, matrix[-1:])]
    return []


def readings(grid: Grid, suites: list[Suite], layout: str | None = None) -> list[Reading]:
    """Each one that the numbers and the headings allow, for these suites; or the one with this layout."""
    curves = [_curves(RUN_COLUMNS, grid.numbers, suites), _curves(RUN_ROWS, grid.numbers.T, suites)]
    finals = _finals(grid)
    if layout:
        return [
            each
            for each in (*finals, *(c for c in curves if (c.errors[-1] <= c.errors[0]).all()))
            if each.layout == layout
        ]
    curves = [each for each in curves if len(each.errors) > 1]
    for names, told in ((grid.header, RUN_COLUMNS), (grid.row_names, RUN_ROWS)):
        if names and _ONE_RUN.fullmatch(names[-1]):
            curves = [each for each in curves if each.layout == told]
            finals = [each for each in finals if each.errors.size == len(names)]
    official = [each for each in curves if set(each.suites) & set(suites)]
    falling = [each for each in official if _never_rises(each.errors)] or [
        each
        for each in curves
        if len(each.errors) >= _SHORTEST_FREE_CURVE and _never_rises(each.errors) and not official
    ]
    if falling and finals:
        # A few distinct errors may well fall by chance; as many as a competition has checkpoints do not.
        distinct = len(np.unique(falling[0].errors))
        if official:
            return falling if distinct > 2 else falling + finals
        return falling + finals if distinct >= _DISTINCT_IN_A_CURVE else finals
    # Some entrants' errors rise a little here and there.
    return falling or finals or [each for each in official if (each.errors[-1] <= each.errors[0]).all()]


def are_summaries(rows: Matrix) -> bool:
    """Whether each row has a least and a greatest figure, two between them, and last a deviation that they allow."""
    if rows.shape[1] == 6:
        rows = rows[:, 1:]
    if rows.shape[1] != 5 or len(rows) < 3 or not (spans := np.ptp(rows[:, :4], axis=1)).any():
        return False
    return bool((rows[:, 0] == rows[:, :4].min(axis=1)).all() and (rows[:, 4] <= spans + 0.01 * rows[:, 0]).all())
