"""Which row of a table heads its columns, and which rows are mere titles."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Unreadable
from ibeta_bench.exchange.evidence import FEWEST_CHECKPOINTS, are_in_a_row
from ibeta_bench.exchange.not_runs import by_its_headings
from ibeta_bench.exchange.numbers import is_number
from ibeta_bench.exchange.roles import A_FUNCTION, A_RUN, NUMBER, OTHER, STATISTIC, STEPS, SUMMARIES, role, stem
from ibeta_bench.exchange.table import SPACES, TITLE_LINES, WORKBOOK, Row, Table, is_sentence

_CORNERS = "function", "run", *STEPS


def has_counter(rows: Sequence[Row]) -> bool:
    return are_in_a_row([row.cells[0] for row in rows if is_number(row.cells[0])])


def _are_checkpoints(numbers: list[str]) -> bool:
    steps = [float(number) for number in numbers if re.fullmatch(r"\d+(\.0+)?|0\.\d+", number)]
    return len(steps) == len(numbers) >= FEWEST_CHECKPOINTS and steps == sorted(set(steps))


def _may_head(row: Row, below: Row, separator: str) -> bool:
    """Numbers in a heading count runs, mark checkpoints, or follow a known word."""
    numbers, corner = list(filter(is_number, row.filled)), role(row.filled[0])
    if not numbers:
        return not is_sentence(" ".join(row.cells), separator)
    is_series = corner not in (A_FUNCTION, A_RUN) and (are_in_a_row(numbers) or _are_checkpoints(numbers))
    if numbers == row.filled:
        # It must leave room for the rows' names.
        return is_series and (any(below.cells[: row.cells.index(numbers[0])]) or len(numbers) < len(below.filled) > 2)
    if len(numbers) == 1:
        return is_series and role(row.filled[-1]) in SUMMARIES
    return is_series or (corner in _CORNERS and len(set(numbers)) == len(numbers) and row.cells[0] != below.cells[0])


def _is_mere_words(cells: list[str]) -> bool:
    words = {stem(cell) for cell in cells if role(cell) in (OTHER, A_FUNCTION)}
    return 2 * len(words) > len(cells) > 1 and STATISTIC not in map(role, cells)


def _over(cells: list[str], sample: list[str], has_names: bool, separator: str) -> list[str]:
    """The headings, each over its column; none if there are too many or too few."""
    if separator == WORKBOOK or not any(cells[len(sample) :] + sample[len(cells) :]):
        return cells
    # R and pandas write no heading over the rows' names.
    has_corner = role(cells[0]) in _CORNERS or (stem(cells[0]) == cells[0] and stem(cells[-1]) != cells[-1])
    return ["", *cells] if len(cells) == len(sample) - 1 and has_names and not has_corner else []


def _with_one_name(row: Row) -> Row:
    words = list(takewhile(lambda cell: not is_number(cell), row.cells))
    return Row(row.line, [" ".join(words), *row.cells[len(words) :]]) if words else row


def _first_full_row(rows: list[Row], heads: dict[int, list[str]]) -> Row:
    """The first with as many numbers as most have. A line such as "Runs: 51" is a title."""
    sizes = {row.line: sum(map(is_number, row.cells)) for row in rows}
    tally = Counter(sizes.values())
    if not (usual := max(tally, key=lambda size: size * tally[size], default=0)):
        raise Unreadable("it holds no numbers. Is it the right file?")
    full = [row for row in rows if sizes[row.line] >= usual and row.line not in heads] or rows
    named_as_runs = (row for row in full if sizes[row.line] > 1 or role(row.filled[0]) in (NUMBER, A_RUN, A_FUNCTION))
    return next(named_as_runs, full[-1])


def split_at_heading(table: Table, by_function: bool, variable: str | None) -> tuple[list[str], list[Row]]:
    """The columns' headings, if it has any, and the rows beneath them."""
    separator = table.separator
    rows = [row for row in table.rows if not (separator and row.is_comment)]
    top = [bare for row in table.rows[:TITLE_LINES] if (bare := row.uncommented(separator)).filled]
    heads = {a.line: a.cells for a, b in pairwise(top) if _may_head(a, b, separator) or a.filled == [variable]}
    first = _first_full_row(rows, heads)
    columns = [k for k, cell in enumerate(first.cells) if is_number(cell)] or [0]
    has_names = not is_number(first.cells[0]) or has_counter(rows)
    may_be_curves = not by_function and max(len(rows), len(columns)) >= FEWEST_CHECKPOINTS
    tags = {line: sum(role(cell) in (A_FUNCTION, A_RUN) for cell in heads[line]) for line in heads if line < first.line}
    for line in sorted(tags, key=lambda line: (tags[line] > 1, line), reverse=True):
        cells, found = heads[line], set(map(role, heads[line]))
        if separator == SPACES and may_be_curves and _is_mere_words(cells):
            continue
        heading = Row(line, _over(cells, first.cells, has_names, separator))
        if heading.cell(columns[-1]) or (heading.cells and tags[line] > 1):
            return heading.cells, [row for row in rows if row.line > line]
        if tags[line] > 1 and (found & set(SUMMARIES) or (by_function and tags[line] != len(columns))):
            raise InputError(f"line {line} has more or fewer cells than line {first.line}. Mend one.")
        if STATISTIC in found and (by_function or len(Row(line, cells).filled) > 1):
            raise by_its_headings(cells)
    return [], list(map(_with_one_name, rows)) if separator == SPACES else rows
