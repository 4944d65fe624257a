"""Blocks that each hold one function's runs. A layout is decided from all those of an algorithm together."""

from collections.abc import Sequence

import numpy as np

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun
from ibeta_bench.exchange.layouts import FINALS, RUN_COLUMNS, RUN_ROWS, Grid, Reading, readings
from ibeta_bench.exchange.not_runs import MEANS, are_summaries
from ibeta_bench.problems.cec.catalog import CEC2014, CEC2017, CEC_SUITES, CecSuite
from ibeta_bench.problems.suite import TRACE_LENGTH, ZERO_BELOW
from ibeta_bench.text import counted

_LEADING_ZERO = (
    "its first cell, 0, may be the heading that pandas writes, or a solved run. "
    "For a heading, add --variable 0; for a run, add --layout finals."
)
Candidate = tuple[Grid, list[Reading]]


def with_readings(grid: Grid, batch: Batch) -> Candidate:
    if found := readings(grid, batch.scope.suites, layout := batch.request.layout):
        return grid, found
    rows, columns = grid.numbers.shape
    start = f"it has {counted(rows, 'row')} of {counted(columns, 'number')} for F{grid.name.function}"
    if layout:
        raise InputError(f"{start}, which do not fit --layout {layout}. Leave the flag out, or choose another.")
    others = [each.title for reading in readings(grid, list(CEC_SUITES.values())) for each in reading.suites]
    counts = " or ".join(map(str, sorted({suite.checkpoint_count for suite in batch.scope.suites})))
    whole = "the whole log of one run" if grid.told == RUN_COLUMNS and columns == 1 else "whole"
    mend = f"It fits {others[0]}; check the suite." if others else f"Is it {whole}?"
    raise InputError(
        f"{start}, but neither way round do errors fall over {counts} checkpoints. {mend} If each run's last number is "
        f"its final error, add --layout {RUN_COLUMNS} or --layout {RUN_ROWS}."
    )


def _chosen(candidates: Sequence[Candidate], batch: Batch) -> list[tuple[Grid, Reading]]:
    certain, chosen = {found[0].layout for _, found in candidates if len(found) == 1}, []
    for grid, possible in candidates:
        found = [each for each in possible if each.layout in certain] or possible
        if any(not np.array_equal(each.errors, found[0].errors, equal_nan=True) for each in found):
            ways = (f"{counted(each.errors.shape[1], 'run')} ({each}: --layout {each.layout})" for each in found)
            raise InputError(f"{grid.sheet}: it may hold {' or '.join(ways)}. Add the flag that is right.")
        if np.isinf(found[0].errors[-1]).any():
            raise InputError(
                f"{grid.sheet}: a run of F{grid.name.function} ends in inf or nan. Every run needs an error."
            )
        chosen.append((grid, found[0]))
    fives = [reading.errors for grid, reading in chosen if reading.errors.shape == (1, 5) and not grid.told]
    if not batch.request.layout and len(fives) == len(chosen) and are_summaries(np.vstack(fives)):
        for grid, _ in chosen:
            batch.skip(grid.sheet, f"it seems that {MEANS} If they are five runs, add --layout {FINALS}.")
        return []
    return chosen


def _suite(grid: Grid, reading: Reading, batch: Batch) -> CecSuite | None:
    """None if nothing tells it."""
    scope, named = batch.scope, next((CEC_SUITES[name] for name in grid.sheet.suites if name in CEC_SUITES), None)
    fitting = [each for each in reading.suites if each in scope.suites] or scope.suites
    fitting = [each for each in fitting if scope.fitting(each, grid.name.dimension)] or fitting
    if len(fitting) == 1 and (reading.suites or not scope.is_open):
        return fitting[0]
    if named and named in fitting:
        batch.note(f"Taken as {named.title}, since the source's names say so.")
        return named
    if scope.is_open and reading.suites and fitting == [CEC2014, CEC2017]:
        batch.note(
            "Warning: taken as CEC 2017, but the files of CEC 2014 look the same. For those, add --suite cec2014."
        )
        return CEC2017
    return None


def _feterms(reading: Reading, budget: int) -> list[int] | None:
    """None where that row holds something else, such as a row's number, or the budget for runs solved long before."""
    if reading.tail is None or reading.tail.max() <= len(reading.errors) + 1:
        return None
    solved_early = reading.errors[-2] <= ZERO_BELOW
    return None if (reading.tail[solved_early] >= budget).any() else [min(int(each), budget) for each in reading.tail]


def _runs(grid: Grid, reading: Reading, algorithm: OutsideAlgorithm, batch: Batch) -> list[OutsideRun]:
    suite, errors = algorithm.suite, np.where(np.isinf(reading.errors), np.nan, reading.errors).T
    are_rows = reading.layout == RUN_ROWS or (reading.layout == FINALS and len(grid.numbers) == len(errors))
    spent = grid.evaluations[-len(errors) :] if are_rows else grid.evaluations[-1:] * len(errors)
    feterms: Sequence[int | None] | None = None
    if suite and suite.has_feterm:
        if not (feterms := _feterms(reading, suite.budget(algorithm.dimension or 0))):
            batch.note(f"{algorithm.label} has no true FEterm; scores will use a stand-in, and say so.")
        errors = np.where(errors <= ZERO_BELOW, 0.0, errors)
    elif reading.tail is not None:
        spent = [int(count) for count in reading.tail]
    runs = [
        OutsideRun(float(run[-1]), count, checkpoints=run, feterm=feterm)
        for run, count, feterm in zip(errors, spent, feterms or [None] * len(errors), strict=True)
    ]
    if not reading.is_2024:
        return runs
    algorithm.numbering, every = "doubtful", errors.shape[1] // TRACE_LENGTH
    return [run._replace(trace=curve[every - 1 :: every]) for run, curve in zip(runs, errors, strict=True)]


def add_result_files(candidates: Sequence[Candidate], batch: Batch) -> None:
    """Those of one algorithm."""
    chosen = _chosen(candidates, batch)
    zeros = [grid for grid, reading in chosen if grid.may_have_heading and reading.layout == FINALS]
    for grid in () if batch.request.layout else zeros:
        # Hardly ever is the first run alone solved on every function.
        if len(zeros) == len(chosen) > 2:
            raise InputError(f"{grid.sheet}: {_LEADING_ZERO}")
        batch.remark(grid.sheet, "Warning", f"{_LEADING_ZERO} It was taken as a run.")
    found = [grid.name.suite or _suite(grid, reading, batch) for grid, reading in chosen]
    usual, origins = set(filter(None, found)), dict[tuple[OutsideAlgorithm, int, int], Grid]()
    for (grid, reading), suite in zip(chosen, found, strict=True):
        suite, name = suite or (next(iter(usual)) if len(usual) == 1 else None), grid.name
        if not batch.scope.fitting(suite, name.dimension):
            batch.skip(grid.sheet, "it has runs of a setting that the experiment, or the suite, does not have.")
            continue
        algorithm = batch.algorithm(name.label, suite, name.dimension)
        algorithm.layouts[str(reading)] = None
        algorithm.spellings |= grid.spellings
        runs = _runs(grid, reading, algorithm, batch)
        for run, outcome in enumerate(runs, name.run if name.run is not None and len(runs) == 1 else 1):
            other = origins.setdefault((algorithm, *(place := (name.function or 0, run))), grid)
            if other is not grid or place in algorithm.runs:
                mend = "Remove one of them, or choose with --pattern or --variable. Or import one folder at a time."
                raise InputError(f"{grid.sheet}: {other.sheet} holds the same function, F{name.function}. {mend}")
            if not np.isnan(outcome.fev):
                algorithm.runs[place] = outcome
