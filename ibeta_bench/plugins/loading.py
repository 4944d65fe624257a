"""Users' own code. Its source travels with each run, so a worker needs no copy of the files."""

import builtins
import hashlib
import linecache
import sys
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple

from ibeta_bench.errors import PluginError
from ibeta_bench.plugins.optimizer import optimizer_variant
from ibeta_bench.search.variant import Variant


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
    """The modules beside it that it imports."""
    package: str = ""

    @cached_property
    def digest(self) -> str:
        helpers = "".join(f"\0{helper.module}\0{helper.text}" for helper in self.helpers)
        return hashlib.sha256((self.source.text + helpers).encode()).hexdigest()[:16]

    def module(self) -> ModuleType:
        return _execute(f"ibeta_bench_plugin_{self.digest}", self.source, self.helpers, self.package)

    def load(self) -> type[Variant]:
        found = getattr(self.module(), self.name)
        return found if isinstance(found, type) else optimizer_variant(found, self.name)


class _Importer:
    """Serves a plug-in's helpers as modules inside it, so that two plug-ins may each have a `helper`."""

    def __init__(self, root: str, helpers: Sequence[Source]) -> None:
        self._root, self._sources = root, {f"{root}.{helper.module}": helper for helper in helpers}

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_folder = any(other.startswith(f"{name}.") for other in self._sources)
        is_package = is_folder or (name in self._sources and self._sources[name].file.endswith("__init__.py"))
        return ModuleSpec(name, self, is_package=is_package) if is_folder or name in self._sources else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in self._sources:
            self.run(self._sources[module.__name__], module)

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        top = f"{self._root}.{name.partition('.')[0]}"
        if level or not self.find_spec(top):
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self._root}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[top]

    def run(self, source: Source, module: ModuleType) -> None:
        module.__file__ = source.file
        if self._sources:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        # Tracebacks then show the code that ran, even where the file is missing or has changed.
        linecache.cache[source.file] = (len(source.text), None, source.text.splitlines(keepends=True), source.file)
        exec(compile(source.text, source.file, "exec"), vars(module))


@cache
def _execute(name: str, source: Source, helpers: tuple[Source, ...], package: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__package__, importer = package, _Importer(name, helpers)
    if helpers:
        module.__path__ = []
        sys.meta_path.append(importer)
    importer.run(source, module)
    return module


def describe_crash(error: BaseException, plugins: Sequence[Plugin]) -> str:
    """One line: where in the user's files, and what was raised."""
    files = [source.file for plugin in plugins for source in (plugin.source, *plugin.helpers)]
    is_ours = isinstance(error, PluginError)
    frames = traceback.extract_tb(((is_ours and error.__cause__) or error).__traceback__)
    places = [f"{frame.filename}, line {frame.lineno}: " for frame in frames if frame.filename in files]
    if not places and is_ours:
        # A hook had already returned what was refused.
        places = [f"{plugin.source.file}: " for plugin in plugins if f" {plugin.name} " in str(error)]
    return "".join(places[-1:]) + (str(error) if is_ours else f"{type(error).__name__}: {error}")
