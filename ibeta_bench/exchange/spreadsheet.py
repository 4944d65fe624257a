"""CSV files. Numbers round-trip, and no label can become a formula."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

_TEXT_COLUMNS = ("algorithm", "de", "obl", "value", "problem")
_FORMULA = re.compile(r"'*[=+\-@]")


def shield(text: Any) -> Any:
    """A spreadsheet reads a cell that starts with an apostrophe as text."""
    return f"'{text}" if isinstance(text, str) and _FORMULA.match(text) else text


def unshield(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """A name that ends in .gz is packed, the same bytes every time."""
    texts = [name for name in _TEXT_COLUMNS if name in table and table[name].dtype != float]
    shielded = table.assign(**{name: pd.Series(map(shield, table[name]), table.index, object) for name in texts})
    shielded = shielded.rename(columns=shield)
    compression = {"method": "gzip", "mtime": 0} if path.suffix == ".gz" else None
    shielded.to_csv(path, index=False, lineterminator="\n", encoding="utf-8", compression=compression)
