"""Where experiments live."""

import re
from pathlib import Path

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import is_device_name, quoted

RESULTS = Path("results")
PUBLISHED = RESULTS / "paper"
STORE_FILE = "store.sqlite"
RECORD_FILE, RUNS_FILE = "experiment.json", "runs.csv.gz"
"""They mark an archive: a published experiment, which has no store."""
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
    """Return whether a folder holds published runs. With several settings, each has its runs in a subfolder."""
    if not (folder / RECORD_FILE).exists() or (folder / STORE_FILE).exists():
        return False
    return (folder / RUNS_FILE).exists() or any(folder.glob(f"*/{RUNS_FILE}"))


def experiments_in(path: Path) -> list[Path]:
    """The path itself if it is an experiment, stored or published, or else the experiments directly inside it."""
    if path.name in (STORE_FILE, RECORD_FILE) and path.is_file():
        path = path.parent
    if (path / STORE_FILE).exists() or is_published(path):
        return [path]
    published = filter(is_published, (file.parent for file in path.glob(f"*/{RECORD_FILE}")))
    return sorted([*(file.parent for file in path.glob(f"*/{STORE_FILE}")), *published])


def check_not_published(folder: Path) -> None:
    if is_published(folder):
        raise InputError(
            f"{folder}: published runs are only read, so nothing can be written there. Choose another folder."
        )
