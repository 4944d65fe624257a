"""Users' own variants. The source travels with each run, so a worker needs no copy of the file."""

import hashlib
import sys
import traceback
from dataclasses import dataclass
from functools import cache
from importlib.util import decode_source, find_spec
from linecache import cache as line_cache
from pathlib import Path
from types import ModuleType

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted, suggestion
from ibeta_bench.search.variant import Variant


@dataclass(frozen=True)
class Plugin:
    source: str
    class_name: str
    file: str
    package: str = ""

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()[:16]

    def load(self) -> type[Variant]:
        variant: type[Variant] = getattr(_execute(self.source, self.digest, self.file, self.package), self.class_name)
        return variant


@cache
def _execute(source: str, digest: str, file: str, package: str) -> ModuleType:
    module = ModuleType(f"ibeta_bench_plugin_{digest}")
    module.__file__, module.__package__ = file, package
    sys.modules[module.__name__] = module
    # Tracebacks then show the code that ran, even where the file is missing or has changed.
    line_cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    exec(compile(source, file, "exec"), vars(module))
    return module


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


def describe_crash(error: BaseException, file: str) -> str:
    """One line: what was raised, and where in the user's file."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    return f"{f'line {lines[-1]}: ' if lines else ''}{type(error).__name__}: {error}"


def find_plugin(reference: str, folder: Path, base: type[Variant]) -> Plugin:
    """Load `path/to/file.py:Class` or `module:Class`, which runs that file's code."""
    place, _, class_name = (part.strip() for part in reference.rpartition(":"))
    is_file = place.lower().endswith(".py")
    path, package = (folder / place.replace("\\", "/"), "") if is_file else _locate_module(place, folder)
    plugin = Plugin(_read_source(path), class_name, str(path), package)
    try:
        module = _execute(plugin.source, plugin.digest, plugin.file, package)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path} fails to load: {describe_crash(error, plugin.file)}. Mend that file.") from error
    classes = [
        name
        for name, each in vars(module).items()
        if isinstance(each, type) and issubclass(each, base) and each is not base
    ]
    if class_name not in classes:
        hint = suggestion(class_name, classes) if classes else f"Write `class Name(ibeta_bench.{base.__name__}):`."
        raise InputError(f"{path} has no subclass of ibeta_bench.{base.__name__} named {quoted(class_name)}. {hint}")
    return plugin
