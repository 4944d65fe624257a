"""One CEC result file: a row for each checkpoint and a column for each run, or the other way round."""

import re
from pathlib import Path

import numpy as np

from ibeta_bench import limits
from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.numbers import NumberReader
from ibeta_bench.names import plain
from ibeta_bench.text import read_text

_NUMERIC = re.compile(r'"?[-+−]?([.,]?\d[\d.,]*([eEdD][-+]?\d+)?|nan|inf)"?', re.IGNORECASE)
_NUMBERS_IN_A_TITLE = 3
_SUMMARIES = {"mean", "std", "sd", "stdev", "median", "best", "worst", "min", "max", "avg", "average"}


def _separator(lines: list[str]) -> str | None:
    """None is white space. The lines that end in a number decide, since a title may hold anything."""
    lines = [line for line in lines if re.search(r'(^|[\s;,"])[-+−]?[\d.]+([eEdD][-+]?\d+)?[\s;,"]*$', line)] or lines
    lines = lines[len(lines) // 2 :]
    for separator in ";|":
        if any(separator in line for line in lines):
            return separator
    if all("\t" in line.strip() for line in lines):
        return "\t"
    tokens = [token for line in lines for token in line.split()]
    decimal_commas = len(tokens) > len(lines) and all(re.fullmatch(r"[^,.]+(,[^,.]+)?", token) for token in tokens)
    return "," if any("," in token for token in tokens) and not decimal_commas else None


def _is_heading(numbers: list[float], width: int) -> bool:
    """Whether a named first row that is too short is a title ("Function 5"), or heads the columns ("FES 1 2 3")."""
    return len(numbers) < width and (len(numbers) <= _NUMBERS_IN_A_TITLE or bool((np.diff(numbers) > 0).all()))


def _read_rows(path: Path) -> Matrix:
    """The numbers, without titles, row names, and rows or columns of summaries."""
    lines = enumerate(read_text(path, limits.IMPORT_BYTES).split("\n"), 1)
    numbered = [(number, line) for number, line in lines if line.strip(" \t;,") and line.lstrip()[:1] not in "#%"]
    separator = _separator([line for _, line in numbered])
    reader = NumberReader(separator == ",")
    header: list[str] = []
    rows: list[tuple[int, list[float], bool]] = []
    for number, line in numbered:
        cells = [cell.strip() for cell in line.rstrip(" \t;,|").split(separator)]
        if separator == "\t":
            cells = [cell for cell in cells if cell]
        named = bool(cells) and not _NUMERIC.fullmatch(cells[0])
        values = cells[named:]
        if not cells or (named and plain(cells[0]).strip('".:') in _SUMMARIES):
            continue
        numeric = sum(bool(_NUMERIC.fullmatch(cell)) for cell in values)
        is_text = numeric == 0 or (not rows and named and numeric < len(values) and numeric <= _NUMBERS_IN_A_TITLE)
        if is_text and named and not (rows and len(cells) == len(rows[0][1]) == 1):
            header = header if rows else cells
            continue
        try:
            rows.append((number, [reader.error(cell) for cell in values or cells], named))
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from error
    while len(rows) > 1 and rows[0][2] and _is_heading(rows[0][1], len(rows[-1][1])):
        del rows[0]
    if not rows:
        raise InputError(f"{path}: it holds no numbers. A result file has a row a checkpoint and a column a run.")
    width = len(rows[0][1])
    for number, row, _ in rows:
        if len(row) != width:
            raise InputError(
                f"{path}, line {number}: it has {len(row)} numbers, but line {rows[0][0]} has {width}. Mend one."
            )
    matrix = np.array([row for _, row, _ in rows])
    if separator == "," and width == 2 and matrix.any() and not any("." in line for _, line in numbered):
        raise InputError(f"{path}: its commas may part two runs or mark decimals. Save it with decimal points.")
    if len(header) in (width, width + 1):
        matrix = matrix.compress([plain(name).strip('".') not in _SUMMARIES for name in header[-width:]], axis=1)
    return matrix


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


def read_matrix(path: Path, checkpoint_counts: list[int]) -> Matrix:
    """Errors by checkpoint and run, for one of these numbers of checkpoints. A single row holds final errors alone."""
    matrix = _read_rows(path)
    fitting = [
        each for each in map(_without_headings, (matrix, matrix.T)) if len(each) in checkpoint_counts and each.size
    ]
    if falling := [each for each in fitting if _never_rises(each)]:
        return falling[0]
    if min(matrix.shape) == 1:
        return matrix.reshape(1, -1)
    if len(fitting) == 1 and (fitting[0][-1] <= fitting[0][0]).all():
        return fitting[0]
    wanted = " or ".join(map(str, checkpoint_counts))
    raise InputError(
        f"{path}: it has {len(matrix)} rows of {matrix.shape[1]} numbers, but neither way round do errors fall over "
        f"{wanted} checkpoints. Check the suite, or give the final errors as a CSV of algorithm,function,run,fev."
    )
