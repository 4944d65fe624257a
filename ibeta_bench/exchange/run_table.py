"""A CSV with one row a run: `algorithm,function,run,fev`, and any other columns."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun
from ibeta_bench.exchange.numbers import NumberReader
from ibeta_bench.exchange.spreadsheet import unshield
from ibeta_bench.names import check_label, plain, quoted
from ibeta_bench.suites.catalog import Suite, find_suite
from ibeta_bench.text import counted, read_text, whole_number

_NEEDED = {"function", "run", "fev"}
_OPTIONAL = {"algorithm", "de", "obl", "evaluations", "seconds", "suite", "dimension"}
_TITLE_LINES = 50
_BLANKS = ("", "na", "n/a", "nan", "null", "none", "-")


class NoHeader(InputError):
    """The file is not a table of runs at all."""


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, [cell.strip() for cell in cells]


def _column_names(cells: list[str]) -> list[str]:
    names = [plain(cell).lstrip("#\ufeff") for cell in cells]
    return names if "fev" in names else ["fev" if name == "error" else name for name in names]


def _find_header(path: Path, text: str) -> tuple[int, str, list[str]]:
    """The header's line, the separator, and the columns' names."""
    for number, line in enumerate(islice(io.StringIO(text), _TITLE_LINES), 1):
        for separator in ",;\t| ":
            names = _column_names(next(_records(line[:100_000], separator), (0, []))[1])
            if _NEEDED.issubset(names):
                for name in _NEEDED | _OPTIONAL:
                    if names.count(name) > 1:
                        raise InputError(f"{path}, line {number}: two columns are named {name}. Keep one.")
                return number, separator, names
    raise NoHeader(f"{path}: no line names the columns. Start the file with: algorithm,function,run,fev")


class _TableReader:
    def __init__(self, batch: Batch, label: str | None, separator: str) -> None:
        self.batch, self.label = batch, label
        self.given = {"suite": batch.suite, "dimension": batch.dimension}
        self.skipped = 0
        self._numbers = NumberReader(separator == ",")
        self._labels: dict[str, str] = {}

    def _belongs(self, row: dict[str, str]) -> bool:
        """Whether the row's suite and dimension, if it has any, are the experiment's."""
        for name, parse in (("suite", find_suite), ("dimension", whole_number)):
            if not row.get(name):
                continue
            value = parse(row[name])
            if getattr(self.batch, name) is None:
                setattr(self.batch, name, value)
            if getattr(self.batch, name) != value:
                if self.given[name] is None:
                    raise InputError(f"the file holds more than one {name}. Choose one with --{name}.")
                return False
        return True

    def _outside_run(self, row: dict[str, str]) -> OutsideRun:
        evaluations, seconds = (
            None if row.get(name, "").lower() in _BLANKS else row[name] for name in ("evaluations", "seconds")
        )
        if evaluations and re.fullmatch(r"\d{1,3}([., '\u00a0\u202f]\d{3})+", evaluations):
            evaluations = re.sub(r"\D", "", evaluations)
        return OutsideRun(
            self._numbers.error(row["fev"]),
            whole_number(evaluations.replace(",", "."), 0, limits.BUDGET) if evaluations else None,
            self._numbers.number(seconds) if seconds else None,
        )

    def add(self, row: dict[str, str]) -> None:
        if not self._belongs(row):
            self.skipped += 1
            return
        label = check_label(unshield(row.get("algorithm", self.label or "")))
        label = self._labels.setdefault(label.casefold(), label)
        parts = unshield(row.get("de", "")), unshield(row.get("obl", ""))
        algorithm = self.batch.algorithms.setdefault(label, OutsideAlgorithm(*parts))
        if (algorithm.de, algorithm.obl) != parts and [*map(plain, parts)] != [
            plain(algorithm.de),
            plain(algorithm.obl),
        ]:
            raise InputError(
                f"{quoted(label)} has runs with different de or obl, which are never pooled. Label them apart."
            )
        function = whole_number(row["function"].lower().removeprefix("f"), 0, 10**6)
        run, outcome = whole_number(row["run"], 0, limits.RUNS), self._outside_run(row)
        if algorithm.runs.setdefault((function, run), outcome).fev != outcome.fev:
            raise InputError(
                f"{quoted(label)} has run {run} of F{function} twice, with different errors. Number them apart."
            )


def read_run_table(path: Path, label: str | None, suite: Suite | None, dimension: int | None) -> Batch:
    text, number = read_text(path, limits.IMPORT_BYTES), 0
    header_line, separator, names = _find_header(path, text)
    if "algorithm" not in names and label is None:
        raise InputError(f"{path}, line {header_line}: there is no column named algorithm. Add one, or give --label.")
    batch = Batch(suite, dimension, numbered_as_ours={"de", "obl", "evaluations", "seconds"}.issubset(names))
    reader = _TableReader(batch, label, separator)
    try:
        for line, cells in _records(text.split("\n", header_line)[-1] if "\n" in text else "", separator):
            number = header_line + line
            if not any(cells) or (cells[0].startswith("#") and not any(cells[1:])):
                continue
            if "run" in map(str.lower, cells) and _column_names(cells) == names:
                continue
            row = dict(zip(names, cells, strict=False))
            if any(cells[len(names) :]) or not _NEEDED.issubset(row):
                raise InputError(
                    f"it has {counted(len(cells), 'cell')}, but the header has {len(names)}. "
                    "Remove the line, or quote cells that hold the separator."
                )
            reader.add(row)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {number}: {error}") from error
    if not batch.algorithms:
        which = " for this suite and dimension" if reader.skipped else ""
        raise InputError(f"{path}: it holds no runs{which}. Is it the right file?")
    if reader.skipped:
        batch.notes.append(f"Skipped {counted(reader.skipped, 'row')} of other suites or dimensions.")
    for name, algorithm in batch.algorithms.items():
        if any(run == 0 for _, run in algorithm.runs):
            algorithm.runs = {(function, run + 1): outcome for (function, run), outcome in algorithm.runs.items()}
            batch.notes.append(f"The runs of {name} count from 0; here they count from 1.")
    return batch
