"""The table of numbers in a text file."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange.batch import MEANS_ONLY, Unusable
from ibeta_bench.exchange.numbers import NumberReader

_NUMERIC = re.compile(r'"?[-+−]?([.,]?\d[\d.,]*([eEdD][-+]?\d+)?|nan|inf)"?', re.IGNORECASE)
_NUMBERS_IN_A_TITLE = 3
_SUMMARIES = {
    "mean", "avg", "average", "median", "best", "worst", "min", "max", "minimum", "maximum", "std", "sd", "stdev",
    "stddev", "standard", "var", "variance", "time", "runtime", "elapsed", "seconds", "cpu", "total", "success",
}  # fmt: skip


class _Row(NamedTuple):
    line: int
    numbers: list[float]
    name: str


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


def is_summary(name: str) -> bool:
    words = re.findall(r"[a-z]+", name.lower())
    return bool(words) and words[0] in _SUMMARIES and not re.search(r"\d", name)


class Grid(NamedTuple):
    numbers: Matrix
    header: list[str]
    """The columns' names, if it has any."""
    row_names: list[str]


def _is_remark(cells: list[str], rows: list[_Row]) -> bool:
    """Whether a line that starts with a word is a title or a footer, and not a named row."""
    numeric = sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells[1:])
    if not rows:
        return numeric == 0 or (numeric < len(cells) - 1 and numeric <= _NUMBERS_IN_A_TITLE)
    width = len(rows[0].numbers)
    if numeric == 0:
        return not len(cells) == width == 1
    return (
        not rows[-1].name and numeric <= _NUMBERS_IN_A_TITLE and (numeric < width - 1 or cells[0].endswith((":", "=")))
    )


def read_grid(text: str, path: object, raw: bool = False) -> Grid:
    """The numbers, without titles, footers, row names, and rows or columns of summaries."""
    lines = enumerate(text.split("\n"), 1)
    numbered = [(number, line) for number, line in lines if line.strip(" \t;,") and line.lstrip()[:1] not in "#%"]
    separator = _separator([line for _, line in numbered])
    reader = NumberReader(separator == ",", raw)
    header: list[str] = []
    rows: list[_Row] = []
    has_summaries = False
    for number, line in numbered:
        cells = [cell.strip() for cell in line.rstrip(" \t;,|").split(separator)]
        if separator == "\t":
            cells = [cell for cell in cells if cell]
        named = bool(cells) and not _NUMERIC.fullmatch(cells[0])
        if named and _is_remark(cells, rows):
            header = header if rows else cells
        elif named and is_summary(cells[0]):
            has_summaries = True
        elif cells:
            with blaming(f"{path}, line {number}"):
                values = [reader.error(cell) for cell in cells[named:] or cells]
            rows.append(_Row(number, values, (cells[0] or "?") if named else ""))
    while len(rows) > 1 and rows[0].name and _is_heading(rows[0].numbers, len(rows[-1].numbers)):
        del rows[0]
    if not rows:
        if has_summaries:
            raise Unusable(f"{path}: {MEANS_ONLY}")
        raise InputError(f"{path}: it holds no numbers. A result file has a row a checkpoint and a column a run.")
    width = len(rows[0].numbers)
    for row in rows:
        if len(row.numbers) != width:
            raise InputError(
                f"{path}, line {row.line}: it has {len(row.numbers)} numbers, "
                f"but line {rows[0].line} has {width}. Mend one."
            )
    matrix = np.array([row.numbers for row in rows])
    if separator == "," and width == 2 and matrix.any() and not header and not any("." in line for _, line in numbered):
        raise InputError(f"{path}: its commas may part two runs or mark decimals. Save it with decimal points.")
    header = [name.strip('"') for name in header[-width:]] if len(header) in (width, width + 1) else []
    kept = [not is_summary(name) for name in header]
    # A last column named Best, alone or beside a counter, holds the best of each run or step.
    if not all(kept) and not (width <= 2 and all(kept[:-1]) and header[-1].lower().startswith("best")):
        matrix, header = matrix.compress(kept, axis=1), list(compress(header, kept))
        if matrix.shape[1] == 0 or (matrix.shape[1] == 1 and kept.count(False) > 1):
            raise Unusable(f"{path}: {MEANS_ONLY}")
    return Grid(matrix, header, [row.name.strip('"') for row in rows])
