"""Files that each hold one function's runs. A layout is decided from all the files of an algorithm together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import MEANS_ONLY, Batch, OutsideAlgorithm, OutsideRun, Request, Scope
from ibeta_bench.exchange.layouts import FINALS, RUN_COLUMNS, RUN_ROWS, Reading, are_summaries, readings
from ibeta_bench.exchange.matrix import Grid
from ibeta_bench.exchange.naming import Name
from ibeta_bench.exchange.sources import Sheet
from ibeta_bench.names import check_label
from ibeta_bench.suites.catalog import CEC2014, CEC2017, SUITES, TRACE_LENGTH, ZERO_BELOW, Suite
from ibeta_bench.text import counted


class ResultFile(NamedTuple):
    sheet: Sheet
    name: Name
    grid: Grid
    named_suite: Suite | None


def _unreadable(file: ResultFile, suites: list[Suite], layout: str | None) -> InputError:
    rows, columns = file.grid.numbers.shape
    start = f"{file.sheet}: it has {counted(rows, 'row')} of {counted(columns, 'number')}"
    if layout:
        return InputError(f"{start}, which do not fit --layout {layout}. Leave the flag out, or choose another.")
    if are_summaries(file.grid.numbers):
        return InputError(f"{file.sheet}: {MEANS_ONLY}")
    others = [each.title for reading in readings(file.grid, list(SUITES.values())) for each in reading.suites]
    counts = " or ".join(map(str, sorted({suite.checkpoint_count for suite in suites})))
    mend = f"It fits {others[0]}; check the suite." if others else "Is it whole?"
    return InputError(
        f"{start}, but neither way round do errors fall over {counts} checkpoints. {mend} If each run's last number is "
        f"its final error, add --layout {RUN_COLUMNS} or --layout {RUN_ROWS}."
    )


def _chosen_readings(files: Sequence[ResultFile], suites: list[Suite], layout: str | None) -> list[Reading]:
    possible = [readings(file.grid, suites, layout) for file in files]
    certain = {each[0].layout for each in possible if len(each) == 1}
    chosen = []
    for file, found in zip(files, possible, strict=True):
        if not found:
            raise _unreadable(file, suites, layout)
        found = [each for each in found if each.layout in certain] or found
        if any(not np.array_equal(each.errors, found[0].errors) for each in found):
            ways = " or ".join(
                f"{counted(each.errors.shape[1], 'run')} ({each}: --layout {each.layout})" for each in found
            )
            raise InputError(f"{file.sheet}: it may hold {ways}. Add the flag that is right.")
        chosen.append(found[0])
    if (
        not layout
        and {each.errors.shape for each in chosen} == {(1, 5)}
        and are_summaries(np.vstack([each.errors for each in chosen]))
    ):
        raise InputError(f"{files[0].sheet}: it seems that {MEANS_ONLY} If they are five runs, add --layout {FINALS}.")
    return chosen


def _suite(file: ResultFile, reading: Reading, suites: list[Suite], scope: Scope, batch: Batch) -> Suite | None:
    """None if nothing tells it."""
    fitting = [each for each in reading.suites if each in suites] or suites
    fitting = [
        each for each in fitting if file.name.dimension in each.dimensions and scope.takes(each, file.name.dimension)
    ] or fitting
    if len(fitting) == 1 and (reading.suites or scope.suites):
        return fitting[0]
    if file.named_suite in fitting:
        batch.note(f"Taken as {file.named_suite.title}, since the source's names say so.")
        return file.named_suite
    if not scope.suites and reading.suites and fitting == [CEC2014, CEC2017]:
        batch.note(
            "Warning: taken as CEC 2017, but the files of CEC 2014 look the same. For those, add --suite cec2014."
        )
        return CEC2017
    return None


def _feterms(reading: Reading, budget: int) -> list[int] | None:
    """None where that row holds something else, such as a row's number, or the budget for runs solved long before."""
    assert reading.tail is not None
    solved_early = reading.errors[-2] <= ZERO_BELOW
    if reading.tail.max() <= len(reading.errors) + 1 or (reading.tail[solved_early] >= budget).any():
        return None
    return [min(int(count), budget) for count in reading.tail]


def _runs(reading: Reading, algorithm: OutsideAlgorithm, batch: Batch) -> list[OutsideRun]:
    suite, errors = algorithm.suite, reading.errors
    nothing = [None] * errors.shape[1]
    tail: Sequence[int | None] = nothing if reading.tail is None else [int(count) for count in reading.tail]
    if suite and suite.has_feterm:
        if reading.tail is not None:
            tail = _feterms(reading, suite.budget(algorithm.dimension or 0)) or nothing
        if tail is nothing:
            batch.note(f"{algorithm.label} has no true FEterm; scores will use a stand-in, and say so.")
        errors = np.where(errors <= ZERO_BELOW, 0.0, errors)
        return [
            OutsideRun(float(run[-1]), checkpoints=run, feterm=count) for run, count in zip(errors.T, tail, strict=True)
        ]
    if reading.is_2024:
        algorithm.numbering, every = "doubtful", len(errors) // TRACE_LENGTH
        return [
            OutsideRun(float(run[-1]), count, trace=run[every - 1 :: every])
            for run, count in zip(errors.T, tail, strict=True)
        ]
    return [OutsideRun(float(run[-1]), count, checkpoints=run) for run, count in zip(errors.T, tail, strict=True)]


def read_result_files(files: Sequence[ResultFile], scope: Scope, request: Request, batch: Batch) -> None:
    """Those of one algorithm."""
    suites = scope.suites or list(SUITES.values())
    chosen = _chosen_readings(files, suites, request.layout)
    found = [_suite(file, reading, suites, scope, batch) for file, reading in zip(files, chosen, strict=True)]
    usual = set(filter(None, found))
    origins: dict[tuple[int, int, int], Sheet] = {}
    for file, reading, suite in zip(files, chosen, found, strict=True):
        suite = suite or (next(iter(usual)) if len(usual) == 1 else None)
        if not scope.takes(suite, file.name.dimension):
            batch.skip(file.sheet, "it is of a setting that the experiment does not have.")
            continue
        algorithm = batch.algorithm(check_label(file.name.label), suite, file.name.dimension)
        algorithm.layouts[str(reading)] = None
        runs = _runs(reading, algorithm, batch)
        first = file.name.run if file.name.run is not None and len(runs) == 1 else 1
        for run, outcome in enumerate(runs, first):
            place = file.name.function or 0, run
            if (
                other := origins.setdefault((id(algorithm), *place), file.sheet)
            ) is not file.sheet or place in algorithm.runs:
                raise InputError(f"{file.sheet}: {other} holds the same function. Remove one of them.")
            algorithm.runs[place] = outcome
