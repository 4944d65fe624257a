"""Users' own code. Its source travels with each run, so a worker needs no copy of the files."""

import builtins
import hashlib
import importlib.util
import linecache
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numba

from ibeta_bench.compiled.cache import cache_folder
from ibeta_bench.errors import PluginError
from ibeta_bench.plugins.optimizer import optimizer_variant
from ibeta_bench.plugins.ownership import own_modules
from ibeta_bench.search.variant import Variant

_PREFIX = "ibeta_bench_plugin_"
_PLUGINS_PATHS: set[str] = set()
"""What plug-ins have added to `sys.path`."""


class Source(NamedTuple):
    module: str
    text: str
    file: str


@dataclass(frozen=True)
class Plugin:
    name: str
    """Of its class or function."""
    source: Source
    helpers: tuple[Source, ...] = ()
    """The user's own modules that it imports."""
    package: str = ""
    paths: tuple[str, ...] = ()
    """Further folders in which its imports are looked for."""
    joint: tuple[Source, ...] = ()
    """Its helpers with those of the other plug-in of a run, if the two must share them."""
    reading: str = ""
    """A new one makes every process run the file again, which may then read other data."""

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.source, *self.helpers

    @cached_property
    def digest(self) -> str:
        helpers = "".join(f"\0{helper.module}\0{helper.text}" for helper in self.helpers)
        return hashlib.sha256((self.source.text + helpers).encode()).hexdigest()[:16]

    @cached_property
    def root(self) -> str:
        """The package inside which its helpers are loaded. The same text in another folder may read other data."""
        sources = [(each.module, each.text, str(Path(each.file).resolve())) for each in self.joint or self.sources]
        return _PREFIX + hashlib.sha256(repr(sources).encode()).hexdigest()[:24]

    def module(self) -> ModuleType:
        return _execute(self.root, self.source, self.joint or self.helpers, self.package, self.paths, self.reading)

    def in_use(self) -> AbstractContextManager[None]:
        """Meanwhile its helpers also go by their own names, under which pickles know their classes."""
        self.module()
        return _instead_of({each.module: sys.modules.get(f"{self.root}.{each.module}") for each in self.helpers})

    def load(self) -> type[Variant]:
        found = getattr(self.module(), self.name)
        return found if isinstance(found, type) else optimizer_variant(found, self.name)


@contextmanager
def own_search_path(paths: Sequence[str]) -> Iterator[list[str]]:
    """`sys.path` without what other plug-ins added, so that each may have a `helper` of its own.

    The list that it yields is, afterwards, the path as this code left it.
    """
    before, usual = list(sys.path), [entry for entry in sys.path if entry not in _PLUGINS_PATHS]
    is_whole = set(usual) <= set(paths)
    sys.path[:] = left = list(paths) if is_whole else [*usual, *(entry for entry in paths if entry not in usual)]
    try:
        yield left
    finally:
        left[:] = sys.path
        _PLUGINS_PATHS.update(entry for entry in left if entry not in usual)
        sys.path[:] = dict.fromkeys([*left, *before])


class _Loader(SourceFileLoader):
    """It also gives a package the data files beside it."""

    def __init__(self, name: str, source: Source, importer: "_Importer") -> None:
        super().__init__(name, source.file)
        self._source, self._importer = source, importer

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self._source.module] = module
        self._importer.run(self._source, module)


class _Importer:
    """Serves a plug-in's helpers as modules inside it, from the very text that was digested."""

    def __init__(self, root: str, helpers: Sequence[Source]) -> None:
        self._root, self._sources = root, {f"{root}.{helper.module}": helper for helper in helpers}
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(import_module=self._import_module, __getattr__=importlib.__getattribute__)

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        source = self._sources.get(name)
        inner = next((other for other in self._sources if other.startswith(f"{name}.")), None)
        if not (source or inner):
            return None
        spec = ModuleSpec(name, source and _Loader(name, source, self), is_package=bool(inner))
        if source and source.file.endswith("__init__.py"):
            # What is not Python, such as a compiled module, is found on the disk.
            spec.submodule_search_locations = [str(Path(source.file).resolve().parent)]
        return spec

    def serves(self, name: str) -> bool:
        return bool(self.find_spec(f"{self._root}.{name.partition('.')[0]}"))

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        return importlib.import_module(f"{self._root}.{name}" if self.serves(name) else name, package)

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        if level or not self.serves(name):
            module = __import__(name, globals, locals, fromlist, level)
            return self._importlib if module is importlib else module
        module = __import__(f"{self._root}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self._root}.{name.partition('.')[0]}"]

    def run(self, source: Source, module: ModuleType) -> None:
        module.__file__ = source.file
        # No other process can import it by this name.
        cloudpickle.register_pickle_by_value(module)
        if self._sources:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        # Tracebacks then show the code that ran, even where the file is missing or has changed.
        linecache.cache[source.file] = (len(source.text), None, source.text.splitlines(keepends=True), source.file)
        # Numba's cache of a function misses an edit to another file that it calls.
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder / self._root) if (folder := cache_folder()) else usual
        try:
            exec(compile(source.text, source.file, "exec"), vars(module))
        finally:
            numba.config.CACHE_DIR = usual


EFFECTS: dict[tuple[Source, tuple[Source, ...]], tuple[list[str], dict[str, str]]] = {}
"""What running a plug-in's file left, even if it then failed: `sys.path`, and the user's files that it loaded."""


@contextmanager
def _instead_of(modules: Mapping[str, ModuleType | None]) -> Iterator[None]:
    """For a while, these are the loaded modules of their names; None stands for one that is not loaded."""

    def install(chosen: Mapping[str, ModuleType | None]) -> None:
        for name, module in chosen.items():
            sys.modules.pop(name, None)
            sys.modules.update({name: module} if module else {})

    before = {name: sys.modules.get(name) for name in modules}
    install(modules)
    try:
        yield
    finally:
        install(before)


@cache
def _importer_of(root: str, helpers: tuple[Source, ...]) -> _Importer:
    sys.modules[root] = importlib.util.module_from_spec(ModuleSpec(root, None, is_package=True))
    importer = _Importer(root, helpers)
    if helpers:
        sys.meta_path.insert(0, importer)
    return importer


@cache
def _execute(
    root: str, source: Source, helpers: tuple[Source, ...], package: str, paths: tuple[str, ...], reading: str
) -> ModuleType:
    for helper in [each for each in sys.modules if reading and each.startswith(f"{root}.")]:
        del sys.modules[helper]
    name = f"{root}_{hashlib.sha256(repr(source).encode()).hexdigest()[:8]}"
    module, importer = ModuleType(name), _importer_of(root, helpers)
    sys.modules[name] = module
    module.__package__ = f"{root}.{package}" if package and importer.serves(package) else package
    users = [each for each in own_modules(list(sys.modules)) if not each.startswith(_PREFIX)]
    with _instead_of(dict.fromkeys([*users, *(helper.module for helper in helpers)])), own_search_path(paths) as left:
        before, files = set(sys.modules), dict[str, str]()
        EFFECTS[source, helpers] = left, files
        try:
            for outer in (each.module for each in helpers if f"{package}.".startswith(f"{each.module}.")):
                importlib.import_module(f"{root}.{outer}")
            importer.run(source, module)
        finally:
            for other, loaded in own_modules(sys.modules.keys() - before).items():
                files[other.removeprefix(f"{root}.")] = str(loaded.__file__)
                if not other.startswith(_PREFIX):
                    del sys.modules[other]
    return module


def describe_crash(error: BaseException, plugins: Sequence[Plugin]) -> str:
    """One line: where in the user's files, and what was raised."""
    files = [source.file for plugin in plugins for source in plugin.sources]
    is_ours = isinstance(error, PluginError)
    frames = traceback.extract_tb(((is_ours and error.__cause__) or error).__traceback__)
    places = [f"{frame.filename}, line {frame.lineno}: " for frame in frames if frame.filename in files]
    if getattr(error.__cause__, "place", ""):
        return str(error)
    if not places and is_ours:
        # A hook had already returned what was refused.
        places = [f"{plugin.source.file}: " for plugin in plugins if f" {plugin.name} " in str(error)]
    return "".join(places[-1:]) + (str(error) if is_ours else f"{type(error).__name__}: {error}")
