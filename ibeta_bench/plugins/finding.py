"""Finding a plug-in that a config names."""

import importlib
import inspect
import random
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np

from ibeta_bench.compat.older_ways import fills_old_archive
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted, suggestion
from ibeta_bench.plugins.class_warnings import class_warnings
from ibeta_bench.plugins.helpers import helpers_of, locate, read_source
from ibeta_bench.plugins.loading import EFFECTS, Plugin, Source, describe_crash, own_search_path
from ibeta_bench.plugins.optimizer import Optimizer
from ibeta_bench.plugins.ownership import is_own_file
from ibeta_bench.search.variant import Variant

_UNSEEDED = re.compile(r"^[^#\n]*\b(default_rng|RandomState|Random)\(\s*\)", re.MULTILINE)
_KNOWS_ITS_PLACE = re.compile(r"__file__|__path__|\bresources\b|pkgutil|getfile|getsourcefile")


def _locate_module(name: str, paths: tuple[str, ...]) -> tuple[Path, str]:
    with own_search_path(paths):
        spec = locate(name) if all(map(str.isidentifier, name.split("."))) else None
    if spec is None or not (spec.origin or "").endswith(".py"):
        raise InputError(f"no Python module is named {quoted(name)}. Install it, or give path/to/file.py:Class.")
    return Path(str(spec.origin)), name if spec.submodule_search_locations else name.rpartition(".")[0]


def _loaded_by_hand(plugin: Plugin, module: ModuleType) -> Iterator[Source]:
    """The user's files that it loaded without naming them in an import, as far as its globals show."""
    known = {source.file for source in plugin.sources}
    values = list(vars(module).values())
    for value in [*values, *(member for each in values if inspect.isclass(each) for member in vars(each).values())]:
        is_module, is_function = isinstance(value, ModuleType), inspect.isfunction(value)
        file = vars(value).get("__file__") if is_module else value.__code__.co_filename if is_function else None
        if is_own_file(file) and file not in known and Path(str(file)).is_file():
            known.add(str(file))
            yield Source(f"<{Path(str(file)).name}>", read_source(Path(str(file))), str(file))


def _with_helpers(plugin: Plugin) -> Plugin:
    """Its file may add to `sys.path`. So it is run, and run again while that shows more helpers."""
    paths, loaded, tried = list(plugin.paths), dict[str, str](), None
    while (helpers := helpers_of(plugin.source, plugin.package, paths, loaded)) != tried:
        tried, plugin, failure = helpers, replace(plugin, helpers=helpers), None
        try:
            plugin.module()
        except (Exception, SystemExit) as error:
            failure = error
        paths, seen = EFFECTS[plugin.source, plugin.helpers]
        loaded |= seen
    if failure:
        reason = describe_crash(failure, [plugin])
        raise InputError(f"{plugin.source.file} fails to load: {reason}. Mend that file.") from failure
    return replace(plugin, helpers=(*helpers, *sorted(_loaded_by_hand(plugin, plugin.module()))))


def _fits(found: object, base: type[Variant]) -> bool:
    if base is Optimizer:
        return callable(found) and not inspect.isclass(found)
    return inspect.isclass(found) and issubclass(found, base) and found is not base


def load_plugin(reference: str, folder: Path, reading: str = "") -> Plugin:
    """Load `path/to/file.py:Name` or `module:Name`, which runs that file's code."""
    place, _, name = (part.strip() for part in reference.rpartition(":"))
    is_file = place.lower().endswith(".py")
    importlib.invalidate_caches()
    paths = () if is_file else (str(folder.resolve()), str(Path.cwd()))
    path, package = (folder / place.replace("\\", "/"), "") if is_file else _locate_module(place, paths)
    return _with_helpers(Plugin(name, Source("", read_source(path), str(path)), (), package, paths, reading=reading))


def find_plugin(reference: str, folder: Path, base: type[Variant]) -> Plugin:
    plugin = load_plugin(reference, folder)
    name, path = plugin.name, plugin.source.file
    names = [each for each, found in vars(plugin.module()).items() if _fits(found, base)]
    if name not in names:
        what, example = f"subclass of ibeta_bench.{base.__name__}", f"class Name(ibeta_bench.{base.__name__}):"
        if base is Optimizer:
            what, example = "function", "def name(problem, budget, rng):"
        hint = suggestion(name, names) if names else f"Write `{example}`."
        raise InputError(f"{path} has no {what} named {quoted(name)}. {hint}")
    return plugin


def plugin_warnings(plugin: Plugin) -> list[str]:
    """Return the warnings about a plug-in that can be given before a run. Each is a sentence that names the file."""
    variant = plugin.load()
    warnings = class_warnings(variant)
    generators = np.random.Generator, np.random.RandomState, random.Random
    has_generator = any(isinstance(each, generators) for each in vars(plugin.module()).values())
    if has_generator or any(_UNSEEDED.search(source.text) for source in plugin.sources):
        warnings.append(
            f"its file makes a random generator of its own, so the runs of {plugin.name} may not repeat. "
            "Draw from the `rng` that it is given"
        )
    if fills_old_archive(variant, [source.text for source in plugin.sources]):
        warnings.append(
            "self.archive now holds only the archived points, so no row is free beyond archive_size. "
            "To add a point, assign self.archive, or override update_archive"
        )
    return [f"{plugin.source.file}: {text if text.endswith('?') else text + '.'}" for text in warnings]


def knows_its_place(source: Source) -> bool:
    return bool(_KNOWS_ITS_PLACE.search(source.text))


def check_apart(first: Plugin, second: Plugin) -> None:
    """Two plug-ins of one key share their runs. That is wrong if each reads the data beside it."""
    for one, other in zip(first.sources, second.sources, strict=True):
        if Path(one.file).resolve() != Path(other.file).resolve() and knows_its_place(one):
            raise InputError(
                f"{one.file} and {other.file} have the same text, so they would share their runs, though each may "
                "read the files beside it. Add a comment to one of them, or give the data's name as a parameter."
            )


def joined(first: Plugin, second: Plugin) -> tuple[Plugin, Plugin]:
    """A DE and an OBL share a module of a package or of the search path. One beside a file is that file's own."""
    helpers = {each.module: each for each in (*first.helpers, *second.helpers)}
    common = [Path(each.file).resolve() for each in first.helpers if each in second.helpers]
    folders = [Path(plugin.source.file).resolve().parent for plugin in (first, second) if not plugin.package]
    is_shared = any(not any(file.is_relative_to(folder) for folder in folders) for file in common)
    if not is_shared or any(helpers[each.module] != each for each in first.helpers):
        return first, second
    joint = tuple(sorted(helpers.values()))
    return replace(first, joint=joint), replace(second, joint=joint)
