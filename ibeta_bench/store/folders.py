"""Where experiments live."""

import re
from pathlib import Path

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import is_device_name, quoted

RESULTS = Path("results")
PUBLISHED = RESULTS / "paper"
STORE_FILE = "store.sqlite"
RECORD_FILE = "experiment.json"
"""Marks an archive: a published experiment, which has no store."""
_KEPT_NAMES = ("paper", "index.html", "readme.md")


def check_name(name: str) -> str:
    """An experiment's name must be one folder's name on every system."""
    if (
        not 0 < len(name.encode(errors="replace")) <= 2 * limits.LABEL_LENGTH
        or re.search(r'[/\\:*?"<>|\x00-\x1f\ud800-\udfff]|^[.~]|[. ]$', name)
        or is_device_name(name)
    ):
        raise InputError(
            f"{quoted(name)} cannot name a folder inside the results folder. "
            "Use letters, digits, - and _; to put the results elsewhere, use --out."
        )
    if name.lower() in _KEPT_NAMES:
        raise InputError(f"the results folder keeps {quoted(name)} for itself. Set another `name:`.")
    return name


def is_published(folder: Path) -> bool:
    return (folder / RECORD_FILE).exists() and not (folder / STORE_FILE).exists()


def experiments_in(path: Path) -> list[Path]:
    """The path itself if it is an experiment, stored or published, or else the experiments directly inside it."""
    marks = STORE_FILE, RECORD_FILE
    if path.name in marks and path.is_file():
        return [path.parent]
    if any((path / mark).exists() for mark in marks):
        return [path]
    return sorted({file.parent for mark in marks for file in path.glob(f"*/{mark}")})
