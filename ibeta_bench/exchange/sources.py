"""Text files, workbooks and MATLAB files, as tables."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, Unreadable
from ibeta_bench.exchange.files import ADVICE, SUFFIX, Allowance, File, files_in, is_collection, opening
from ibeta_bench.exchange.matlab import read_matrices, variables_with_errors
from ibeta_bench.exchange.naming import Name, name_pattern, read_name, stated_name, suites_named
from ibeta_bench.exchange.table import Table, split_text, table_of
from ibeta_bench.names import quoted_all
from ibeta_bench.text import decoded

_SAVED_AS_TEXT = re.compile(rb"(?!MATLAB)[\s -~]*")
"""What `save -ascii` writes under the suffix .mat."""
_STATISTIC = re.compile(r"=[^!]*\b(AVERAGE|MEDIAN|STDEV|VAR|(MIN|MAX|SUM)\(\$?([A-Z]+)\$?\d+:\$?\3\$?\d)")


@dataclass
class Sheet:
    """A text file, a worksheet, or a MATLAB variable."""

    shown: str
    names: tuple[str, ...]
    """From the outermost folder to the file's stem."""
    read: Callable[[], Table] | None
    own_name: str = ""
    stated: Name | None = None
    """By --pattern."""
    suites: list[str] = field(default_factory=list)
    """Those that its names speak of."""
    failure: str = ""
    """Why there is nothing to read."""

    @cached_property
    def table(self) -> Table:
        try:
            if self.read:
                return self.read()
            raise InputError(self.failure)
        except InputError as error:
            raise Unreadable(str(error).removeprefix(self.shown).lstrip(",: ")) from error

    def column(self, variable: str | None) -> str | None:
        """What --variable names, unless that is this sheet itself."""
        return None if variable == self.own_name else variable

    def __str__(self) -> str:
        return self.shown


def _cells(data: bytes, allowance: Allowance, saved: bool) -> dict[str, list[tuple[Any, ...]]]:
    from openpyxl import load_workbook

    found: dict[str, list[tuple[Any, ...]]] = {}
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=saved)) as book:
        for sheet in book.worksheets:
            # Programs write wrong sizes, by which rows would be cut or padded.
            sheet.reset_dimensions()
            for row in sheet.values:
                allowance.spend(1 + len(row))
                found.setdefault(sheet.title, []).append(tuple(row))
    return found


def _worksheets(data: bytes, shown: str, allowance: Allowance) -> dict[str, Table]:
    """A formula stands for itself where it has no saved value, or is a statistic of other cells."""

    def shown_cell(written: Any, saved: Any) -> Any:
        return written if saved is None or (isinstance(written, str) and _STATISTIC.match(written)) else saved

    with opening(shown, "a workbook"):
        allowance.spend(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        written, saved = (_cells(data, allowance, saved) for saved in (False, True))
    rows = {name: map(partial(map, shown_cell), written[name], saved[name]) for name in written}
    return {name: table_of(enumerate(rows[name], 1)) for name in rows}


def _variables(data: bytes, shown: str, allowance: Allowance, variable: str | None) -> dict[str, Table]:
    if data.startswith(b"MATLAB 7.3"):
        raise Unreadable("MATLAB's format 7.3 is not read. Save it again with save(file, '-v7').")
    with opening(shown, "a MATLAB file"):
        size, matrices = read_matrices(data, allowance.left)
    allowance.spend(size)
    if not matrices:
        raise Unreadable("it holds no plain matrix; cells, structs and 3-D arrays are not read. Save one.")
    names = [name for name in matrices if name == variable] if variable else variables_with_errors(matrices)
    if len(names) != 1 and all(read_name([name]) == Name(name.strip("_")) for name in names):
        shapes = (f"{name} ({len(rows)}×{len(rows[0])})" for name, rows in matrices.items())
        raise Unreadable(f"it has the variables {quoted_all(shapes, 40)}. Name the one with the errors in --variable.")
    return {name: table_of(enumerate(matrices[name], 1)) for name in names}


def _sheets_of(file: File, variable: str | None) -> list[Sheet]:
    """Text is read only when its table is asked for."""
    shown, parts, read, allowance = file
    suffix, names = SUFFIX.search(parts[-1]), (*parts[:-1], SUFFIX.sub("", parts[-1]))
    kind = suffix[1].lower() if suffix else ""
    try:
        if advice := ADVICE.get(Path(parts[-1]).suffix.lower()):
            raise Unreadable(advice)
        if kind not in ("xlsx", "xlsm", "mat"):
            return [Sheet(shown, names, lambda: split_text(decoded(read(), shown)))]
        data = read()
        if kind != "mat":
            tables = _worksheets(data, shown, allowance)
        elif _SAVED_AS_TEXT.fullmatch(data[:128]):
            return [Sheet(shown, names, lambda: split_text(decoded(data, shown)))]
        else:
            tables = _variables(data, shown, allowance, variable)
    except Unreadable as error:
        return [Sheet(shown, names, None, failure=str(error).removeprefix(f"{shown}: "))]
    chosen = [variable] if variable in tables else [name for name in tables if tables[name].rows]
    return [Sheet(f"{shown} [{name}]", names, partial(tables.__getitem__, name), name) for name in chosen]


def sheets_in(batch: Batch) -> Iterator[Sheet]:
    request = batch.request
    pattern = name_pattern(request.pattern or "*")
    around = request.source.resolve().name if is_collection(request.source) else request.source.parent.name
    for file in files_in(batch):
        if not (match := pattern.search("/".join((around, *file.parts)))):
            batch.skip(file.shown, f"its name does not fit --pattern {request.pattern!r}.")
            continue
        for sheet in _sheets_of(file, request.variable):
            sheet.stated = stated_name(match) if request.pattern else None
            sheet.suites = suites_named([around, *sheet.names, sheet.own_name])
            yield sheet
