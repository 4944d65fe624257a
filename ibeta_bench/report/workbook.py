"""tables.xlsx: a sheet for each table, with numbers as numbers and labels as text."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Font

from ibeta_bench.names import xml_safe

_WIDEST_COLUMN = 60


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in [list(table), *table.astype(object).itertuples(index=False)]:
            sheet.append(
                [xml_safe(cell) or None if isinstance(cell, str) else None if pd.isna(cell) else cell for cell in row]
            )
        for column in sheet.columns:
            texts = [cell for cell in column if isinstance(cell.value, str)]
            for cell in texts:
                # Else a label that starts with = is a formula, and #N/A an error.
                cell.data_type, cell.quotePrefix = "s", cell.value[0] in "=+-@#"
            column[0].font = Font(bold=True)
            width = max(12, *(len(cell.value) + 2 for cell in texts))
            sheet.column_dimensions[column[0].column_letter].width = min(width, _WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
    book.save(path)
