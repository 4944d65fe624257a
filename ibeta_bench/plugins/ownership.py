"""Telling the user's own code from what is installed."""

import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

_OURS = Path(__file__).resolve().parent.parent


@cache
def _is_installed(folder: Path) -> bool:
    libraries = [_OURS, *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib"))]
    if folder in libraries or folder.name in ("site-packages", "dist-packages"):
        return True
    return folder.parent != folder and _is_installed(folder.parent)


def is_own_file(file: object) -> bool:
    """Python source that no installer put there."""
    return isinstance(file, str) and file.endswith(".py") and _is_own(Path(file).absolute())


@cache
def _is_own(path: Path) -> bool:
    if _is_installed((path := path.resolve()).parent):
        return False
    # `pip install --target` leaves a record beside the package.
    root = next(folder for folder in path.parents if not (folder / "__init__.py").exists())
    entry = f"\n{path.relative_to(root).as_posix()},"
    return not any(entry in f"\n{record.read_text('utf-8', 'replace')}" for record in root.glob("*.dist-info/RECORD"))


def own_modules(names: Iterable[str]) -> dict[str, ModuleType]:
    """Those of these loaded modules that are the user's own."""
    modules = {name: sys.modules.get(name) for name in names if name not in ("__main__", "__mp_main__")}
    return {
        name: m for name, m in modules.items() if isinstance(m, ModuleType) and is_own_file(vars(m).get("__file__"))
    }
