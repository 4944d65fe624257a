"""Where compiled kernels are kept: one file each, which names and checks itself.

Numba's own cache misses an edit to a helper in another file, trusts what it reads, and has an index that can outlive
the code that it points to.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^ *from ibeta_bench([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM_BYTES = 32


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _source(module: str) -> str | None:
    """Whatever its line ends. None for a name that is no module of ours."""
    place = _PACKAGE.joinpath(*module.split("."))
    paths = (path for path in (place.with_suffix(".py"), place / "__init__.py") if path.is_file())
    return next((path.read_text(encoding="utf-8") for path in paths if module.islower()), None)


@cache
def module_digest(module: str) -> str:
    """Identifies a module's source, with that of every module of ours that it imports."""
    sources, modules = {}, [module]
    while modules:
        if (name := modules.pop()) not in sources and (source := _source(name)):
            sources[name] = source
            for place, names in _IMPORT.findall(source):
                inner = (
                    f"{place}.{each}".lstrip(".") for each in re.findall(r"\w+", re.sub(r" as \w+|#.*", "", names))
                )
                modules += [each if _source(each) else each.rpartition(".")[0] for each in inner]
    return _digest(sorted(sources.items()))


@cache
def cache_folder() -> Path | None:
    """The first writable cache folder, or None: kernels are then compiled in each process."""
    roots = (
        os.environ.get("IBETA_BENCH_CACHE"),
        os.environ.get("NUMBA_CACHE_DIR"),
        platformdirs.user_cache_dir("ibeta-bench"),
    )
    tools = _digest(sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    for root in filter(None, roots):
        folder = Path(root) / f"kernels-{tools}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class KernelCache(NullCache):
    """Takes the place of a Numba dispatcher's cache. What cannot be read is compiled and written again."""

    def __init__(self, function: Any, folder: Path) -> None:
        self._module, self._folder = function.__module__.removeprefix("ibeta_bench."), folder
        self._name = f"{self._module}.{function.__name__}"

    def _path(self, signature: Any, context: Any) -> Path:
        made_from = module_digest(self._module), list(map(str, signature)), context.codegen().magic_tuple()
        return self._folder / f"{self._name}-{_digest(*made_from)}"

    def read(self, signature: Any, context: Any) -> bytes | None:
        with suppress(OSError):
            content = self._path(signature, context).read_bytes()
            if hashlib.sha256(content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
                return content[_CHECKSUM_BYTES:]
        return None

    def load_overload(self, signature: Any, context: Any) -> Any:
        pickled = self.read(signature, context)
        return CompileResult._rebuild(context, *pickle.loads(pickled)) if pickled else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        pickled, path = dumps(compiled._reduce()), self._path(signature, compiled.target_context)
        draft = path.with_name(f"{path.name}.{os.getpid()}")
        # A full disk loses the cached copy; the kernel in memory is whole.
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
