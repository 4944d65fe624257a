"""Every format as one table of cells, in which an empty cell keeps its place."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.roles import known_columns, role

TITLE_LINES = 50
SPACES, WORKBOOK = " ", ""
_RULE = re.compile(r"([-=_*:]{3,})?")
_COMMENT = re.compile(r"(?!#[A-Z/0]+[!?]?$)[#%]+")
"""Not Excel's #N/A and its kin."""
_NUMBERED = re.compile(r"\b(run|trial|function) +#?(\d+)(?![\d.])", re.IGNORECASE)
_ANY_NUMBERED = re.compile(r"\b([^\W\d]+) +#?(\d+)[:.)]?(?!\S)")
_ENDS_IN_A_NUMBER = re.compile(r'(^|[\s;,"|])[-+−]?[\d.]+([eEdD][-+]?\d+)?[\s;,"|]*$')


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.cells[0]))

    def uncommented(self, separator: str) -> "Row":
        """NumPy writes its headings as a comment."""
        first = self.cells[0].lstrip("#% ")
        return Row(self.line, [first] * bool(first or separator != SPACES) + self.cells[1:])


class Table(NamedTuple):
    rows: list[Row]
    separator: str


def table_of(rows: Iterable[tuple[int, Iterable[object]]], separator: str = WORKBOOK) -> Table:
    """From rows by their numbers. Python writes a float in full, so nothing is lost."""
    found = (Row(line, ["" if cell is None else str(cell).strip() for cell in cells]) for line, cells in rows)
    return Table([row for row in found if not all(map(_RULE.fullmatch, row.cells))], separator)


def is_sentence(line: str, separator: str) -> bool:
    """Where spaces part the cells, a title may have as many words as there are columns."""
    return separator == SPACES and bool(re.search(r"(?i)\s(of|for|per|each|on|the|with|at|in|\d+)\b", line))


def _join_numbered(lines: list[str]) -> Iterator[str]:
    """`Run 1` is one cell in `Run 1 Run 2`, or if it starts many lines. But one line `Run 1 2 3` is a heading."""
    starts: dict[str, list[str]] = {}
    for found in filter(None, map(_ANY_NUMBERED.match, lines)):
        starts.setdefault(found[1], []).append(found[2])
    many = {word: numbers for word, numbers in starts.items() if len(numbers) > 1}
    names = {word for word in many if many[word][:2] == ["1", "2"] or role(word) in ("run", "function")}
    for line in lines:
        joined, count = _ANY_NUMBERED.subn(r"\1\2", line)
        if (count > 1 or _NUMBERED.search(line)) and not re.search(r"\s\d", joined):
            yield joined
        else:
            yield _ANY_NUMBERED.sub(r"\1\2", line, count=1) if line.partition(" ")[0] in names else line


def _split(lines: list[str], separator: str) -> Table:
    if separator == SPACES:
        lines = list(_join_numbered([line.replace("\t", " ").strip() for line in lines]))
    reader = csv.reader((f"{line}\n" for line in [*lines, "end"]), delimiter=separator, skipinitialspace=True)
    *rows, last = table_of(((reader.line_num, cells) for cells in reader), separator).rows
    if last.cells != ["end"]:
        raise csv.Error(f"a quotation mark after line {rows[-1].line if rows else 0} is never closed")
    return Table(rows, separator)


def _separator(lines: list[str]) -> str:
    """The one with which a line heads a table of runs. Else the numbers decide, since a title may hold anything."""
    top = [line[:100_000] for line in lines[:TITLE_LINES] if re.search(r"[^\W\d_eE]", line)]
    for line, mark in product(top, ",;\t| "):
        if "fev" in (known := known_columns(line.split(mark))) and len(known) > 1 and not is_sentence(line, mark):
            return mark
    lines = [line for line in lines if line.strip()[:1] not in "#%"]
    lines = [line for line in lines if _ENDS_IN_A_NUMBER.search(line[-500:])] or lines
    text = "\n".join(lines := lines[len(lines) // 2 :])
    if found := re.search("[;|]", text):
        return found[0]
    if 2 * sum("\t" in line.strip() for line in lines) > len(lines) or ("\t" in text and not re.search("[ ,]", text)):
        return "\t"
    words = _NUMBERED.sub(r"\1\2", text).split()
    decimal_commas = len(words) > len(lines) and all(re.fullmatch(r"[^,.]+(,[^,.]+)?", word) for word in words)
    return "," if "," in text and not decimal_commas else SPACES


def split_text(text: str, separator: str | None = None) -> Table:
    lines = text.split("\n")
    try:
        table = _split(lines, separator or _separator(lines))
    except csv.Error as error:
        raise InputError(f"it cannot be split into cells: {error}. Is it the right file?") from error
    # Tabs that only line columns up on a screen leave the rows with different numbers of cells.
    full = [row.cells for row in table.rows if len(row.filled) > 1] if table.separator == "\t" else []
    if len(set(map(len, full))) > 1 and len({sum(map(bool, cells[1:])) for cells in full}) == 1:
        return table_of(((line, [cells[0], *filter(None, cells[1:])]) for line, cells in table.rows), "\t")
    return table
