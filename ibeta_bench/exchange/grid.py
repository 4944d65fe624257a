"""The blocks of errors in a table that has a column, or a row, for each run or each function."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange import roles
from ibeta_bench.exchange.batch import Batch
from ibeta_bench.exchange.evidence import DOUBTFUL, Held, error_columns, holding, is_final
from ibeta_bench.exchange.heading import has_counter, split_at_heading
from ibeta_bench.exchange.layouts import RUN_COLUMNS, RUN_ROWS, Grid
from ibeta_bench.exchange.naming import Name, read_name
from ibeta_bench.exchange.not_runs import NO_FUNCTION, by_its_headings
from ibeta_bench.exchange.numbers import NumberReader, is_number, spent
from ibeta_bench.exchange.roles import A_FUNCTION, A_RUN, BLANK, NUMBER, OTHER, POINT, SETTING, STEPS, SUMMARIES, role
from ibeta_bench.exchange.sources import Sheet
from ibeta_bench.exchange.table import WORKBOOK, Row
from ibeta_bench.names import quoted_all


def _is_filled(cell: str) -> bool:
    """A formula without a saved value is not."""
    return cell[:1] not in "="


class GridReader:
    def __init__(self, sheet: Sheet, name: Name, numbers: NumberReader, batch: Batch) -> None:
        self.sheet, self.name, self.numbers, self.batch = sheet, name, numbers, batch
        self.layout, self.variable = batch.request.layout, sheet.column(batch.request.variable)
        self.heading, self.body = split_at_heading(sheet.table, name.function is None, self.variable)
        self.known = {found: places[0] for found, places in roles.known_columns(self.heading).items()}
        self.setting = {found: place for found, place in self.known.items() if found in SETTING}
        self.may_have_heading = False
        self.by_function = name.function is None or "function" in self.known
        # The first heading may be the algorithm's name, over the names of the rows.
        if self.setting.get("algorithm") == 0 and not (self.by_function and role(self.body[0].cells[0]) == OTHER):
            del self.setting["algorithm"]
        numbered = (row.cells for row in self.body if any(map(is_number, row.cells)))
        tagged = (k for cells in numbered for k, cell in enumerate(cells) if role(cell) in (A_FUNCTION, A_RUN))
        naming = [*map(self.known.get, ("function", "run")), next(tagged, 0), len(self.heading)]
        self.naming = next(k for k in naming if k is not None and k not in self.setting.values())

    def _columns(self) -> Held:
        if self.variable is not None:
            return Held([roles.column_named(self.variable, self.heading)], "fev")
        if not self.heading:
            return Held(list(range(max(len(row.cells) for row in self.body))))
        filled = {k for row in self.body for k, cell in enumerate(row.cells) if is_number(cell)}
        names = {k: name for k, name in enumerate(self.heading) if name and k in filled}
        held = holding(names, self.name.function is None)
        # x1, x2, … are coordinates, but X1, X2, … are R's names for any columns.
        if held and (held.evidence != POINT or names[held.places[0]] == "X1"):
            return held._replace(evidence=DOUBTFUL) if held.evidence == POINT else held
        if len(names) > 1 and has_counter(self.body):
            names.pop(0, None)
        if held := error_columns(names, self.name.function is None):
            return held
        if self.layout:
            return Held([k for k in names if role(names[k]) in (OTHER, NUMBER, A_FUNCTION)])
        raise by_its_headings(self.heading)

    def _row_names(self, columns: Held) -> Iterator[tuple[int, str]]:
        """Of the rows that may hold errors."""
        places = set(columns.places)
        length = next((len(row.cells) for row in self.body if is_number(row.cell(self.naming))), 0)
        are_functions = self.naming == self.known.get("function") and columns.evidence in (A_RUN, NUMBER, "fev")
        named = sum(bool(row.cell(self.naming)) for row in self.body if not roles.is_summary(row.cells, self.heading))
        are_named = self.heading and self.naming not in places and 2 * named > len(self.body)
        beside = max((k + 1 for k, name in enumerate(self.heading) if name), default=0)
        # Numbers under an unknown first heading may be settings, such as NP.
        are_numbers_names = columns.evidence == A_FUNCTION and role(Row(0, self.heading).cell(self.naming)) == OTHER
        follows_label = has_begun = False
        for k, row in enumerate(self.body):
            found = [role(cell) for j, cell in enumerate(row.cells) if j in places and _is_filled(cell)]
            is_second_heading = self.heading and (len(found) == len(places) or A_FUNCTION in found)
            is_lone_word = len(row.cells) == length == 1 and k > 0
            is_summary = (k > 0 or NUMBER in found) and roles.is_summary(row.cells, self.heading)
            name = row.cell(self.naming)
            is_labelled, follows_label = follows_label, is_summary and has_begun and not any(map(is_number, row.cells))
            if is_labelled and role(name) in (NUMBER, BLANK) and self.naming in places:
                continue
            if is_summary or not (NUMBER in found or is_second_heading or is_lone_word):
                continue
            # Where the other rows have a name or a number, one that has none is a summary.
            if NUMBER in found and not name and are_named:
                continue
            if beside and self.naming in places and any(role(cell) in SUMMARIES for cell in row.cells[beside:]):
                raise InputError(f"line {row.line}: a word beside it may name this row. Add a column of run numbers.")
            if name.isdigit() and are_functions:
                name = f"F{name}"
            # A word in the place of a number is no name, and nor is a second heading. Both will be refused.
            is_misplaced = self.naming in places and len(row.cells) == length and re.fullmatch(r"\S*[^:=]", name)
            is_name = name not in self.heading and (role(name) != NUMBER or are_numbers_names)
            is_name = is_name and not (is_misplaced and role(name) == OTHER)
            has_begun = has_begun or not (is_name and name)
            yield k, name if is_name else ""

    def _rows(self, names: dict[int, str]) -> Held:
        names = {k: name for k, name in names.items() if role(name) not in SUMMARIES}
        unnamed = [k for k in names if not names[k]]
        held = holding({k: name for k, name in names.items() if name}, self.by_function)
        if held and len(held.places) >= len(unnamed) and held.evidence != POINT:
            return held
        if unnamed and (finals := [k for k in names if is_final(names[k]) and k > unnamed[-1]]):
            return Held(unnamed + finals, "step")
        if unnamed and not any(self.body[k].cell(self.naming) for k in unnamed):
            # A name beside the first row alone is that of merged cells.
            return Held(sorted({*list(names)[:1], *unnamed}))
        if unnamed and len(unnamed) == max(Counter(names.values()).values()):
            return Held(unnamed)
        if (names and self.layout) or len(set(names.values())) == 1:
            return Held(list(names))
        raise by_its_headings([*self.heading, *(row.cells[0] for row in self.body)])

    def _told_layout(self, rows: Held, columns: Held) -> str:
        """Over several columns, the first heading may as well name its row."""
        known = self.known if columns.evidence == A_FUNCTION or len(columns.places) == 1 else {}
        if columns.evidence == A_RUN or rows.evidence == "step":
            return RUN_COLUMNS
        has_runs = "run" in known and self.body[rows.places[0]].cell(known["run"]) in ("0", "1")
        if rows.evidence == A_RUN or has_runs or columns.evidence == "step":
            return RUN_ROWS
        return RUN_COLUMNS if known.keys() & STEPS and rows.evidence != A_FUNCTION else ""

    def _are_iterations_runs(self, rows: list[Row], steps: Matrix) -> bool:
        """Some people call a run an iteration. The errors of a log fall."""
        is_log = (steps[1:] <= steps[:-1]).all() and (steps[-1] < steps[0]).any()
        return not is_log and any(name.lower().startswith("iter") for name in (*self.heading, rows[0].cells[0]))

    def _grid(self, name: Name, rows: list[Row], columns: list[int], told: str) -> Grid:
        runs = [row.cell(self.naming) for row in rows] if told == RUN_ROWS and self.naming not in columns else []
        runs += [self.heading[k] for k in columns if self.heading[k:] and role(self.heading[k]) == A_RUN]
        numbers = [tuple(re.findall(r"\d+", run)) for run in runs if re.search(r"\d", run)]
        if len(set(numbers)) < len(numbers):
            raise InputError(f"the runs' numbers repeat, in {quoted_all(runs)}. Keep one algorithm's errors alone.")
        may_have_gaps, spellings = self.by_function and 1 in (len(rows), len(columns)), set[str]()
        errors = np.full((len(rows), len(columns)), np.nan)
        for i, row in enumerate(rows):
            with blaming(f"line {row.line}"):
                if columns[-1] >= len(row.cells) and self.sheet.table.separator != WORKBOOK:
                    raise InputError("it has fewer cells than other lines. Is the file whole?")
                for j, cell in enumerate(map(row.cell, columns)):
                    if cell or not may_have_gaps:
                        errors[i, j] = self.numbers.error(cell, spellings)
        if np.isnan(errors).any():
            self.batch.remark(self.sheet, "Warning", "it has empty cells among its errors. Those runs are left out.")
        height, width = np.argwhere(~np.isnan(errors)).max(axis=0, initial=-1) + 1
        counts = (row.cell(self.known.get("evaluations", len(row.cells))) for row in rows[:height])
        budgets = [spent(cell) if is_number(cell) else None for cell in counts]
        told = "" if self._are_iterations_runs(rows, errors if told == RUN_COLUMNS else errors.T) else told
        return Grid(self.sheet, name, errors[:height, :width], told, budgets, spellings, self.may_have_heading)

    def _account(self, rows: Held, columns: Held) -> None:
        """Name what is left out, and what is in doubt."""
        used, kept = {*columns.places, *self.setting.values(), self.naming}, set(rows.places)
        heads = [self.heading[k] if k < len(self.heading) else "" for k in range(max(len(r.cells) for r in self.body))]
        filled = {k for j in kept for k, cell in enumerate(self.body[j].cells) if cell}
        left_out = {
            "column": [
                name or f"number {k + 1}" for k, name in enumerate(heads) if (name or k in filled) and k not in used
            ],
            "row": [row.cell(self.naming) or row.filled[0] for k, row in enumerate(self.body) if k not in kept],
        }
        above = takewhile(lambda row: row.line < self.body[0].line, self.sheet.table.rows)
        titles = [row.filled[0] for row in above if any(map(is_number, row.cells)) and not row.is_comment]
        left_out["row"] += [title for title in titles if title not in self.heading]
        for noun, names in left_out.items():
            self.batch.leave_out(self.sheet, noun, names)
        may_head = not self.heading and any(len(name.split()) == len(columns.places) > 1 for name in left_out["row"])
        evidence = rows.evidence, columns.evidence
        if (may_head or DOUBTFUL in evidence) and not (self.layout or A_RUN in evidence):
            doubt = "its headings do not say that it holds runs, but it was read so. For one column, add --variable."
            self.batch.remark(self.sheet, "Warning", doubt)

    def _check_bare(self, rows: list[list[str]]) -> None:
        """The two doubts of numbers without any heading."""
        cells = [cell for row in rows for cell in row]
        is_pairs = self.sheet.table.separator == "," and len(rows[0]) == 2 and "." not in "".join(cells)
        if is_pairs and "".join(cells).strip("0"):
            raise InputError("its commas may part two runs or mark decimals. Save it with decimal points.")
        # In text, pandas writes a solved run as 0.0.
        is_alone = cells.count("0") == 1 or self.sheet.table.separator == WORKBOOK
        self.may_have_heading = cells[0] == "0" and is_alone and len(rows[0]) == 1 < len(rows)

    def _blocks(self, rows: Held, names: dict[int, str], columns: Held) -> Iterator[tuple[Name, list[Row], list[int]]]:
        """One for each function, and for each algorithm or setting that a column tells."""
        groups: dict[Name, list[Row]] = {}
        for k in rows.places:
            name = roles.named_by({found: self.body[k].cell(j) for found, j in self.setting.items()}, self.name)
            name = name.refined(read_name([names[k]])) if rows.evidence == A_FUNCTION else name
            groups.setdefault(name, []).append(self.body[k])
        for name, group in groups.items():
            if columns.evidence == A_FUNCTION:
                yield from ((name.refined(read_name([self.heading[k]])), group, [k]) for k in columns.places)
            else:
                yield name, group, columns.places

    def grids(self) -> list[Grid]:
        columns = self._columns()
        self.setting = {found: k for found, k in self.setting.items() if k not in columns.places}
        rows = self._rows(names := dict(self._row_names(columns)))
        cells = (
            (k, cell)
            for j in rows.places
            for k, cell in enumerate(self.body[j].cells)
            if (k, cell) != (self.naming, names[j])
        )
        filled = {k for k, cell in cells if _is_filled(cell)}
        if not (columns := columns._replace(places=[k for k in columns.places if k in filled])).places:
            raise by_its_headings(self.heading)
        if self.name.function is None and A_FUNCTION not in (rows.evidence, columns.evidence):
            raise by_its_headings(self.heading, NO_FUNCTION)
        if len(rows.places) * len(columns.places) > 10 * sum(len(self.body[k].cells) for k in rows.places):
            raise InputError("most of its rows are far shorter than the longest. Is it the right file?")
        if not (self.heading or self.by_function or any(names[k] for k in rows.places)):
            self._check_bare([[*map(self.body[k].cell, columns.places)] for k in rows.places])
        told = self._told_layout(rows, columns)
        grids = [self._grid(*block, told) for block in self._blocks(rows, names, columns)]
        # One number for each algorithm or setting is a mean, unless something says otherwise.
        is_stated = told or self.layout or self.variable
        if self.setting and not is_stated and all(grid.numbers.size == 1 for grid in grids):
            raise by_its_headings(self.heading)
        self._account(rows, columns)
        return [grid for grid in grids if grid.numbers.size]
