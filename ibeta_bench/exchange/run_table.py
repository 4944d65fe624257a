"""A table with a row for each run, or for each step of each run."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import MEANS_ONLY, Batch, OutsideAlgorithm, OutsideRun, Request, Scope, Unusable
from ibeta_bench.exchange.columns import Header, column_names, records
from ibeta_bench.exchange.matrix import is_summary
from ibeta_bench.exchange.naming import Name
from ibeta_bench.exchange.numbers import NumberReader
from ibeta_bench.exchange.sources import Sheet
from ibeta_bench.exchange.spreadsheet import unshield
from ibeta_bench.names import check_label, plain, quoted
from ibeta_bench.suites.catalog import BUDGET_TOLERANCE, ZERO_BELOW, find_suite
from ibeta_bench.text import counted, whole_number

_BLANKS = ("", "na", "n/a", "nan", "null", "none", "-")


class _Step(NamedTuple):
    line: int
    at: float | None
    outcome: OutsideRun


def missing_columns(header: Header | None, name: Name) -> list[str]:
    roles = set(header.places if header else ())
    roles |= {"function"} if name.function is not None else set()
    roles |= {"run"} if "step" in roles else set()
    return [role for role in ("function", "run", "fev") if role not in roles]


def explain_columns(sheet: Sheet, header: Header, name: Name) -> Unusable:
    missing = missing_columns(header, name)
    if any(map(is_summary, header.cells)) and "run" in missing:
        return Unusable(f"{sheet}: {MEANS_ONLY}")
    return Unusable(
        f"{sheet}: its columns are {', '.join(map(quoted, header.cells[:12]))}, of which none is known to hold the "
        f"{' or the '.join(missing)}. It needs algorithm,function,run,fev, where fev is the final error: rename them."
    )


def _count(cell: str) -> int | None:
    if cell.lower() in _BLANKS:
        return None
    grouped = re.fullmatch(r"\d{1,3}([., '\u00a0\u202f]\d{3})+", cell)
    return whole_number(re.sub(r"\D", "", cell) if grouped else cell.replace(",", "."), 0, limits.BUDGET)


def _rows(sheet: Sheet, header: Header, line: list[int]) -> Iterator[dict[str, str]]:
    """By role. `line` holds the number of the line that is being read."""
    names = column_names(header.cells)
    needed = max(place for role, place in header.places.items() if role in ("function", "run", "fev"))
    for offset, cells in records("".join(sheet.text.split("\n", header.line)[header.line :]), header.separator):
        line[0] = header.line + offset
        if not any(cells) or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        if cells[0].lower() == header.cells[0].lower() and column_names(cells) == names:
            continue
        if any(cells[len(names) :]) or len(cells) <= needed:
            raise InputError(
                f"it has {counted(len(cells), 'cell')}, but the header has {len(names)}. "
                "Remove the line, or quote cells that hold the separator."
            )
        yield {role: cells[place] for role, place in header.places.items() if place < len(cells)}


class _TableReader:
    def __init__(self, header: Header, name: Name, scope: Scope, request: Request, batch: Batch) -> None:
        self._header, self._name, self._scope, self._batch = header, name, scope, batch
        self._numbers = NumberReader(header.separator == ",", request.values == "raw")
        self.skipped = 0
        self.steps: dict[tuple[int, int], dict[int, list[_Step]]] = {}
        """By the algorithm's id and the function, then by the run."""
        self.algorithms: dict[int, OutsideAlgorithm] = {}

    def _algorithm(self, row: dict[str, str]) -> OutsideAlgorithm | None:
        suite = find_suite(row["suite"]) if row.get("suite") else None
        dimension = whole_number(row["dimension"].strip("dD-")) if row.get("dimension") else self._name.dimension
        if not self._scope.takes(suite, dimension):
            return None
        label = check_label(unshield(row.get("algorithm", self._name.label)))
        parts = unshield(row.get("de", "")), unshield(row.get("obl", ""))
        algorithm = self._batch.algorithm(label, suite, dimension, *parts)
        if (own := (algorithm.de, algorithm.obl)) != parts and [*map(plain, parts)] != [*map(plain, own)]:
            raise InputError(
                f"{quoted(label)} has runs with different de or obl, which are never pooled. Label them apart."
            )
        return self.algorithms.setdefault(id(algorithm), algorithm)

    def add(self, row: dict[str, str], line: int) -> None:
        if is_summary(row.get("run", "")):
            return
        if (algorithm := self._algorithm(row)) is None:
            self.skipped += 1
            return
        function = self._name.function or 0
        if "function" in row:
            function = whole_number(re.sub(r"(?i)^(cec\d+[_ -])?f(unc(tion)?)?[_ ]?", "", row["function"]), 0, 10**6)
        seconds = None if row.get("seconds", "").lower() in _BLANKS else self._numbers.number(row["seconds"])
        evaluations, feterm = _count(row.get("evaluations", "")), _count(row.get("feterm", ""))
        outcome = OutsideRun(self._numbers.error(row["fev"]), evaluations, seconds, feterm=feterm)
        at: float | None = evaluations
        if re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d+)?", step := row.get("step", "")):
            at = float(step.replace(",", "."))
        runs = self.steps.setdefault((id(algorithm), function), {})
        if "run" in row:
            run = whole_number(re.sub(r"(?i)^(run|trial)[_ -]?", "", row["run"]), 0, limits.SEED)
        elif at is None:
            raise InputError(f"{quoted(step)} is not a step of a run. Give a number, or add a column named run.")
        else:
            # Run follows run, so a step that is no later than the one before starts the next.
            run = len(runs) + (not runs or at <= (runs[len(runs)][-1].at or 0))
        runs.setdefault(run, []).append(_Step(line, at, outcome))


def _outcome(steps: list[_Step], place: str) -> OutsideRun:
    """Of the run that these rows belong to."""
    by_step: dict[float | None, _Step] = {}
    for step in steps:
        if by_step.setdefault(step.at, step).outcome.fev != step.outcome.fev or (None in by_step and len(by_step) > 1):
            raise InputError(f"line {step.line}: {place} twice, with different errors. Number them apart.")
    ordered = sorted(by_step.values(), key=lambda step: step.at or 0)
    for earlier, later in pairwise(ordered):
        if later.outcome.fev > earlier.outcome.fev:
            raise InputError(f"line {later.line}: {place} twice, and its error rises. Number the runs apart.")
    curve = np.array([step.outcome.fev for step in ordered]) if len(ordered) > 1 else None
    return ordered[-1].outcome._replace(checkpoints=curve)


def _add_runs(algorithm: OutsideAlgorithm, function: int, runs: dict[int, list[_Step]], numbered: bool) -> None:
    outcomes = {
        run: _outcome(steps, f"{quoted(algorithm.label)} has run {run} of F{function}") for run, steps in runs.items()
    }
    has_curves = any(outcome.checkpoints is not None for outcome in outcomes.values())
    ends = {max(step.at or 0 for step in runs[run]): run for run in runs if not 0 <= outcomes[run].fev <= ZERO_BELOW}
    if (has_curves or not numbered) and ends and max(ends) > (1 + BUDGET_TOLERANCE) * min(ends):
        raise InputError(
            f"line {runs[ends[min(ends)]][-1].line}: a run of F{function} ends at {min(ends):g}, and another at "
            f"{max(ends):g}. Give the final errors alone, with a column named run."
        )
    algorithm.layouts[f"a table with a row for each {'step of each ' * has_curves}run"] = None
    for run, outcome in outcomes.items():
        if algorithm.runs.setdefault((function, run), outcome).fev != outcome.fev:
            raise InputError(f"another file has run {run} of F{function} for {quoted(algorithm.label)}. Remove one.")


def read_run_table(sheet: Sheet, header: Header, name: Name, scope: Scope, request: Request, batch: Batch) -> None:
    if "algorithm" not in header.places and not name.label:
        raise InputError(f"{sheet}, line {header.line}: there is no column named algorithm. Add one, or give --label.")
    reader, line = _TableReader(header, name, scope, request, batch), [header.line]
    try:
        for row in _rows(sheet, header, line):
            reader.add(row, line[0])
    except (InputError, csv.Error) as error:
        raise InputError(f"{sheet}, line {line[0]}: {error}") from error
    if not reader.steps:
        raise Unusable(f"{sheet}: it holds no runs{' for this suite and dimension' * bool(reader.skipped)}.")
    if reader.skipped:
        batch.note(f"Skipped {counted(reader.skipped, 'row')} of other suites or dimensions in {sheet}.")
    for (algorithm, function), runs in reader.steps.items():
        try:
            _add_runs(reader.algorithms[algorithm], function, runs, "run" in header.places)
        except InputError as error:
            raise InputError(f"{sheet}, {error}") from error
    for each in reader.algorithms.values():
        each.values = "errors" if header.says_errors else each.values
        each.numbering = "1-30" if {"de", "obl", "evaluations", "seconds"} <= header.places.keys() else each.numbering
