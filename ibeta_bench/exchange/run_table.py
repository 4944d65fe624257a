"""A table with a row for each run, or for each step of each run."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ibeta_bench import limits
from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange import roles
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun, Unusable
from ibeta_bench.exchange.naming import Name
from ibeta_bench.exchange.numbers import BLANKS, NumberReader, count, spent
from ibeta_bench.exchange.roles import NUMBER, STEPS, key, role
from ibeta_bench.exchange.sources import Sheet
from ibeta_bench.exchange.table import TITLE_LINES, Row, is_sentence
from ibeta_bench.names import plain, quoted
from ibeta_bench.problems.suite import BUDGET_TOLERANCE, ZERO_BELOW
from ibeta_bench.text import counted, unshield, whole_number

_WORDS = re.compile(r"^[^\W\d][^\d.,]*(?=\d)")
"""Those before a number, as in Run 3."""
_OUR_COLUMNS = {"de", "obl", "evaluations", "seconds"}
_OUR_LATER_COLUMNS = {"problem", "value", "violation"}


class Header(NamedTuple):
    row: Row
    places: dict[str, int]
    """By role."""


class _Step(NamedTuple):
    line: int
    at: float | None
    outcome: OutsideRun


def find_header(sheet: Sheet, name: Name, variable: str | None) -> Header | None:
    """The first row that names a function, an error, and a run or a step."""
    for row in (row.uncommented(sheet.table.separator) for row in sheet.table.rows[:TITLE_LINES]):
        known, found = roles.known_columns(row.cells), set(map(role, row.cells))
        if columns := [k for k, cell in enumerate(row.cells) if variable and key(cell) == key(variable)]:
            known["fev"] = columns
        elif variable or is_sentence(" ".join(row.cells), sheet.table.separator):
            continue
        is_wide = roles.A_RUN in found or len({row.cells[k] for k in known.get("fev", ())}) < len(known.get("fev", ()))
        has_runs = known.keys() >= {"run", "function"} or (known.keys() & {"run", *STEPS} and not is_wide)
        if "fev" in known and has_runs and ("function" in known or name.function is not None):
            for doubled in (each for each, places in known.items() if len(places) > 1 and each not in STEPS):
                both = " and ".join(row.cells[k] for k in known[doubled][:2])
                mend = "Choose with --variable." if doubled == "fev" else f"Keep one, or name it {doubled}."
                raise InputError(f"line {row.line}: two columns, {both}, may hold the {doubled}. {mend}")
            return Header(row, {each: places[0] for each, places in known.items()})
    return None


def _step(row: dict[str, str], line: int, numbers: NumberReader, algorithm: OutsideAlgorithm) -> _Step:
    parts = unshield(row.get("de", "")), unshield(row.get("obl", ""))
    if not algorithm.layouts:
        algorithm.de, algorithm.obl = parts
        algorithm.layouts["a table with a row for each run, or for each of its steps"] = None
    if (own := (algorithm.de, algorithm.obl)) != parts and [*map(plain, parts)] != [*map(plain, own)]:
        raise InputError(
            f"{quoted(algorithm.label)} has runs with different de or obl, which are never pooled. Label them apart."
        )
    seconds = None if row.get("seconds", "").lower() in BLANKS else float(numbers.spelling(row["seconds"]))
    evaluations, feterm = spent(_WORDS.sub("", row.get("evaluations", ""))), count(row.get("feterm", ""))
    step = row.get("step") or str(evaluations or row.get("evaluations", ""))
    at = float(step.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d+)?", step) else evaluations
    if at is None and "run" not in row:
        raise InputError(f"{quoted(step)} is not a step of a run. Give a number, or add a column named run.")
    error = numbers.error(row["fev"], algorithm.spellings)
    return _Step(line, at, OutsideRun(error, evaluations, seconds, feterm=feterm))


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
    if math.isinf(ordered[-1].outcome.fev):
        raise InputError(
            f"line {ordered[-1].line}: the final error is not a number. Every run needs one, such as 1.5e-3."
        )
    curve = np.nan_to_num([step.outcome.fev for step in ordered], posinf=np.nan) if len(ordered) > 1 else None
    return ordered[-1].outcome._replace(checkpoints=curve)


def _add_runs(algorithm: OutsideAlgorithm, function: int, runs: dict[int, list[_Step]], numbered: bool) -> None:
    label = quoted(algorithm.label)
    outcomes = {run: _outcome(steps, f"{label} has run {run} of F{function}") for run, steps in runs.items()}
    has_curves = any(outcome.checkpoints is not None for outcome in outcomes.values())
    ends = {max(step.at or 0 for step in runs[run]): run for run in runs if not 0 <= outcomes[run].fev <= ZERO_BELOW}
    if (has_curves or not numbered) and ends and max(ends) > (1 + BUDGET_TOLERANCE) * min(ends):
        raise InputError(
            f"line {runs[ends[min(ends)]][-1].line}: a run of F{function} ends at {min(ends):g}, and another at "
            f"{max(ends):g}. Give the final errors alone, with a column named run."
        )
    for run, outcome in outcomes.items():
        if algorithm.runs.setdefault((function, run), outcome).fev != outcome.fev:
            raise InputError(f"another file has run {run} of F{function} for {label}. Remove one.")


def read_run_table(sheet: Sheet, header: Header, name: Name, numbers: NumberReader, batch: Batch) -> None:
    (first_line, heading), places = header
    if "algorithm" not in places and not name.label:
        raise InputError(f"line {first_line}: there is no column named algorithm. Add one, or give --label.")
    steps: dict[tuple[OutsideAlgorithm, int], dict[int, list[_Step]]] = {}
    left_out, elsewhere, is_ours = [], 0, {*_OUR_COLUMNS, *_OUR_LATER_COLUMNS} <= {*heading}
    for each in sheet.table.rows:
        row = {found: each.cell(place) for found, place in places.items()}
        if each.line <= first_line or (role(row["fev"]) != NUMBER and [*map(key, each.cells)] == [*map(key, heading)]):
            continue
        is_remark = not any(each.cells[1:]) and role(each.cells[0]) != NUMBER
        if is_remark or roles.is_summary(each.cells, heading) or not any(map(row.get, ("function", "run", *STEPS))):
            left_out.append(each.filled[0])
            continue
        with blaming(f"line {each.line}"):
            if sheet.table.separator and any(each.cells[len(heading) :]):
                cells = counted(len(each.cells), "cell")
                raise InputError(
                    f"it has {cells}, but the header has {len(heading)}. Quote cells that hold the separator."
                )
            if is_ours and each.cell(heading.index("problem")) != f"F{row['function']}":
                raise InputError("this run is not of a CEC function, and only CEC results can be imported.")
            own = roles.named_by(row, name)
            if not batch.scope.fitting(own.suite, own.dimension):
                elsewhere += 1
                continue
            step = _step(row, each.line, numbers, algorithm := batch.algorithm(own.label, own.suite, own.dimension))
            runs = steps.setdefault((algorithm, own.function or 0), {})
            if "run" in row:
                run = whole_number(_WORDS.sub("", row["run"]), 0, limits.SEED)
            else:
                # Run follows run, so a step that is no later than the one before starts the next.
                run = next(reversed(runs), 0 if name.run is None else name.run - 1)
                run += not runs or (step.at or 0) <= (runs[run][-1].at or 0)
            runs.setdefault(run, []).append(step)
    if not steps:
        raise Unusable(f"it holds no runs{' for this suite and dimension' * bool(elsewhere)}.")
    if elsewhere:
        batch.note(f"Skipped {counted(elsewhere, 'row')} of other suites or dimensions in {sheet}.")
    batch.leave_out(sheet, "row", left_out)
    unused = (cell for k, cell in enumerate(heading) if cell and k not in places.values())
    batch.leave_out(sheet, "column", [cell for cell in unused if not (is_ours and cell in _OUR_LATER_COLUMNS)])
    for (algorithm, function), runs in steps.items():
        _add_runs(algorithm, function, runs, "run" in places)
        algorithm.values = "errors" if re.search("(?i)err|fev", heading[places["fev"]]) else algorithm.values
        algorithm.numbering = "1-30" if places.keys() >= _OUR_COLUMNS else algorithm.numbering
