"""From a source to a batch: which files hold runs, and which reader takes each."""

import re
from functools import partial

from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange.batch import Batch, Unreadable, Unusable
from ibeta_bench.exchange.grid import GridReader
from ibeta_bench.exchange.naming import Name
from ibeta_bench.exchange.not_runs import NO_FUNCTION, by_its_cells
from ibeta_bench.exchange.numbers import NumberReader
from ibeta_bench.exchange.owners import named_sheets
from ibeta_bench.exchange.result_files import Candidate, add_result_files, with_readings
from ibeta_bench.exchange.run_table import find_header, read_run_table
from ibeta_bench.exchange.sources import Sheet, sheets_in
from ibeta_bench.exchange.table import split_text
from ibeta_bench.problems.cec.catalog import CEC_SUITES, CecSuite

_ORGANISERS_DATA = re.compile(r"M_(\d+_)?D\d+|(shift|shuffle)_data.*|Rand_Seeds")


def _suites_by_shape(sheet: Sheet, name: Name, batch: Batch) -> list[CecSuite]:
    try:
        found = _read(sheet, name, Batch(batch.request, batch.scope))
    except InputError:
        return []
    return [suite for _, readings in found for reading in readings for suite in reading.suites]


def _check_setting(sheet: Sheet, name: Name, batch: Batch) -> None:
    """From the names alone, so that what is skipped need not be readable."""
    scope = batch.scope
    if not scope.fitting(None, name.dimension):
        wanted = " or ".join(map(str, scope.dimensions))
        raise Unusable(f"it is for {name.dimension}-D, not {wanted}. Import it elsewhere, or check --dimension.")
    if any(folder in CEC_SUITES and CEC_SUITES[folder] not in scope.suites for folder in sheet.names[:-1]):
        raise Unusable("it is in the folder of another suite.")


def _check_suite(sheet: Sheet, batch: Batch) -> None:
    ours = [suite.name for suite in batch.scope.suites]
    if not sheet.suites or batch.request.suite or set(sheet.suites) & set(ours):
        return
    doubt = f"its name or its folder's speaks of CEC {sheet.suites[0][3:]}, which is not a suite of this experiment."
    if sheet.suites[0] in CEC_SUITES:
        raise Unusable(f"{doubt} Import it elsewhere; or, if that is wrong, insist with --suite {' or '.join(ours)}.")
    batch.remark(sheet, "Warning", f"{doubt} Check the setting above; --suite states it.")


def _read(sheet: Sheet, name: Name, batch: Batch) -> list[Candidate]:
    """A table of runs goes straight into the batch instead."""
    request = batch.request
    _check_setting(sheet, name, batch)
    least = min(0, *(min(suite.optima) for suite in batch.scope.suites)) if request.values == "raw" else 0
    numbers = NumberReader(sheet.table.separator, least)
    header = find_header(sheet, name, sheet.column(request.variable))
    if not (header and "suite" in header.places):
        _check_suite(sheet, batch)
    if header:
        read_run_table(sheet, header, name, numbers, batch)
        return []
    try:
        name = name._replace(label=name.label or sheet.names[-1])
        return [with_readings(grid, batch) for grid in GridReader(sheet, name, numbers, batch).grids()]
    except InputError as error:
        instead = None if least or request.layout else by_its_cells(sheet.table)
        if isinstance(error, Unusable):
            raise Unusable(instead if instead and str(error) == NO_FUNCTION else error) from error
        # A table with functions in its headings is surely meant to hold runs.
        if name.function is None and not instead and not isinstance(error, Unreadable):
            raise
        raise Unreadable(instead or error) from error


def read_source(batch: Batch) -> None:
    request, sheets = batch.request, []
    if request.csv is not None:
        read_csv = partial(split_text, request.csv, ",")
        sheets.append(Sheet(str(request.source), ("",), read_csv))
    for sheet in sheets_in(batch) if request.csv is None else ():
        if _ORGANISERS_DATA.fullmatch(sheet.names[-1]):
            batch.skip(sheet, "it is the organisers' input data.")
        else:
            sheets.append(sheet)
    by_label: dict[str, list[Candidate]] = {}
    failures, read = [], set()
    for sheet, name in named_sheets(sheets, batch, partial(_suites_by_shape, batch=batch)):
        with blaming(sheet):
            try:
                for candidate in _read(sheet, name, batch):
                    by_label.setdefault(candidate[0].name.label, []).append(candidate)
                read |= {name, name.label}
            except (Unusable, Unreadable) as error:
                batch.skip(sheet, error)
                if isinstance(error, Unreadable) and name.function is not None:
                    failures.append((sheet, name, error))
    for sheet, name, reason in failures:
        # Skipping this one would leave a gap in an algorithm that is imported.
        if name.label in read and name not in read:
            raise InputError(f"{sheet}: {reason}")
    for label in sorted(by_label):
        add_result_files(by_label[label], batch)
    if not batch.algorithms:
        # The reasons that say most about the files come first.
        skipped = [(text, files) for (kind, text), files in batch.remarks.items() if kind == "Skipped"]
        skipped.sort(key=lambda each: each[0].startswith(("it is not a .", "its name")))
        lines = [f"{next(iter(files))}: {text}" for text, files in skipped[:3]]
        raise InputError("\n".join(lines) or f"{request.source}: it is empty. Is it the right one?")
