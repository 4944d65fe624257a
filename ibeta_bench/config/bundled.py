"""The configs that ship with the package."""

from pathlib import Path

from ibeta_bench.errors import InputError
from ibeta_bench.names import plain, suggestion

_PACKAGE = Path(__file__).parent.parent


def bundled_configs() -> dict[str, Path]:
    # A wheel holds them inside the package; a checkout, beside it.
    folder = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(name: str) -> Path:
    """The file of that name, or else the bundled config."""
    path, bundled = Path(name), bundled_configs()
    if path.is_file():
        return path
    if len(path.parts) == 1:
        for stem, bundled_path in bundled.items():
            if plain(name) in (plain(stem), plain(bundled_path.name)):
                return bundled_path
    raise InputError(f"{name}: no such file, and no bundled config has that name. {suggestion(path.stem, bundled)}")
