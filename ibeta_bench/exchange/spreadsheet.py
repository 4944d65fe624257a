"""CSV files. Numbers round-trip, and no label can become a formula."""

from pathlib import Path

import pandas as pd

from ibeta_bench.text import shield

_TEXT_COLUMNS = ("algorithm", "de", "obl", "value", "problem")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """A name that ends in .gz is packed, the same bytes every time."""
    texts = [name for name in _TEXT_COLUMNS if name in table and table[name].dtype != float]
    shielded = table.assign(**{name: pd.Series(map(shield, table[name]), table.index, object) for name in texts})
    shielded = shielded.rename(columns=shield)
    compression = {"method": "gzip", "mtime": 0} if path.suffix == ".gz" else None
    shielded.to_csv(path, index=False, lineterminator="\n", encoding="utf-8", compression=compression)
