"""Finding a plug-in that a config names, with the files beside it that it imports."""

import ast
import inspect
import random
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import decode_source, find_spec
from pathlib import Path

import numpy as np

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted, suggestion
from ibeta_bench.plugins.loading import Plugin, Source, describe_crash
from ibeta_bench.plugins.optimizer import Optimizer
from ibeta_bench.plugins.slips import likely_slips
from ibeta_bench.search.variant import Variant

_UNSEEDED = re.compile(r"^[^#\n]*\b(default_rng|RandomState|Random)\(\s*\)", re.MULTILINE)


def _locate_module(name: str, folder: Path) -> tuple[Path, str]:
    nearby = [str(folder.resolve()), str(Path.cwd())]
    sys.path += [entry for entry in nearby if entry not in sys.path]
    try:
        spec = find_spec(name)
    except Exception as error:
        raise InputError(
            f"cannot import {quoted(name)}: {error}. Install it, or give path/to/file.py:Class."
        ) from error
    if spec is None or not (spec.origin or "").endswith(".py"):
        raise InputError(f"no Python module is named {quoted(name)}. Install it, or give path/to/file.py:Class.")
    return Path(str(spec.origin)), spec.parent or ""


def _read_source(path: Path) -> str:
    try:
        if not path.is_file():
            raise InputError(f"there is no file {path}. The path counts from the config's folder.")
        if path.stat().st_size > limits.PLUGIN_BYTES:
            raise InputError(f"{path} is larger than the limit of {limits.PLUGIN_BYTES // 2**10:,} KiB.")
        return decode_source(path.read_bytes())
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"cannot read {quoted(path)} as Python: {error}. Save it as UTF-8.") from error


def _imported_names(text: str) -> Iterator[str]:
    # A syntax error is reported when the file is run.
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _files_of(name: str, folder: Path) -> list[Path]:
    """Of a module or package in the folder. An installed one of that name comes first, and is not a helper."""
    own = folder / f"{name}.py"
    if not (own.is_file() or (folder / name).is_dir()) or name == "ibeta_bench":
        return []
    with suppress(ValueError):
        if (spec := find_spec(name)) and spec.origin:
            origin = Path(spec.origin).resolve()
            if (
                origin not in (own.resolve(), (folder / name / "__init__.py").resolve())
                or "site-packages" in origin.parts
            ):
                return []
    return [own] if own.is_file() else sorted((folder / name).rglob("*.py"))


def _helpers(text: str, folder: Path) -> tuple[Source, ...]:
    found: dict[str, Source] = {}
    texts = [text]
    while texts:
        for path in (path for name in _imported_names(texts.pop()) for path in _files_of(name, folder)):
            module = ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__")
            if module not in found:
                found[module] = Source(module, _read_source(path), str(path))
                texts.append(found[module].text)
    if sum(len(source.text) for source in found.values()) > limits.PLUGIN_BYTES:
        raise InputError(
            f"its helpers are larger than the limit of {limits.PLUGIN_BYTES // 2**10:,} KiB. Install them."
        )
    return tuple(sorted(found.values()))


def _fits(found: object, base: type[Variant]) -> bool:
    if base is Optimizer:
        return callable(found) and not inspect.isclass(found)
    return inspect.isclass(found) and issubclass(found, base) and found is not base


def find_plugin(reference: str, folder: Path, base: type[Variant]) -> Plugin:
    """Load `path/to/file.py:Name` or `module:Name`, which runs that file's code."""
    place, _, name = (part.strip() for part in reference.rpartition(":"))
    is_file = place.lower().endswith(".py")
    path, package = (folder / place.replace("\\", "/"), "") if is_file else _locate_module(place, folder)
    text = _read_source(path)
    plugin = Plugin(name, Source("", text, str(path)), () if package else _helpers(text, path.parent), package)
    try:
        module = plugin.module()
    except (Exception, SystemExit) as error:
        raise InputError(f"{path} fails to load: {describe_crash(error, [plugin])}. Mend that file.") from error
    names = [each for each, found in vars(module).items() if _fits(found, base)]
    if name not in names:
        what, example = f"subclass of ibeta_bench.{base.__name__}", f"class Name(ibeta_bench.{base.__name__}):"
        if base is Optimizer:
            what, example = "function", "def name(problem, budget, rng):"
        hint = suggestion(name, names) if names else f"Write `{example}`."
        raise InputError(f"{path} has no {what} named {quoted(name)}. {hint}")
    return plugin


def plugin_slips(plugin: Plugin) -> list[str]:
    slips = [f"{plugin.source.file}: {slip}." for slip in likely_slips(plugin.load())]
    generators = np.random.Generator, np.random.RandomState, random.Random
    if any(isinstance(each, generators) for each in vars(plugin.module()).values()) or any(
        _UNSEEDED.search(source.text) for source in (plugin.source, *plugin.helpers)
    ):
        slips.append(
            f"{plugin.source.file}: it makes a random generator of its own, so the runs of {plugin.name} may not "
            "repeat. Draw from the `rng` that it is given."
        )
    return slips
