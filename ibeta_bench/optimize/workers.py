"""Calling a function on workers, exactly as it is in this process."""

import operator
import pickle
import pickletools
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any
from uuid import uuid4

import cloudpickle
import numpy as np

from ibeta_bench.plugins.ownership import own_modules

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
CallEach = Callable[[Iterable[Any]], Iterable[Any]]
_CONSTANTS = bool, int, float, str, np.float64, np.ndarray


def _pickled(call: Callable[[Any], Any], modules: list[ModuleType]) -> bytes:
    """With the user's own code and its globals. An import would miss a reload, or a changed constant."""
    with ExitStack() as stack:
        for module in modules:
            if module.__name__ in sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(call))
        except Exception:
            # Its globals hold a lock, a C library or the like, which only an import can make.
            stack.close()
            return bytes(cloudpickle.dumps(call))


def _saved(call: Callable[[Any], Any], modules: dict[str, ModuleType]) -> bytes:
    """A worker also imports the modules that it mentions, for what they set up, and gets their constants."""
    pickled = _pickled(call, list(modules.values()))
    words = {argument for _, argument, _ in pickletools.genops(pickled) if isinstance(argument, str)}
    constants = {
        name: {key: value for key, value in vars(modules[name]).items() if type(value) in _CONSTANTS}
        for name in words & modules.keys()
    }
    return pickle.dumps((constants, pickled))


@lru_cache(1)
def _load(file: Path) -> Any:
    constants, pickled = pickle.loads(file.read_bytes())
    for name in sorted(constants):
        with suppress(ImportError):
            vars(import_module(name)).update(constants[name])
    return pickle.loads(pickled)


def _call_saved(file: Path, points: Any) -> Any:
    return _load(file)(points)


_versions: dict[str, tuple[object, str]] = {}


def _version_of(modules: list[ModuleType]) -> list[str]:
    """It changes when one of them is reloaded, which gives it a new spec. joblib then starts new workers."""
    for module in modules:
        if _versions.get(module.__name__, (module,))[0] is not module.__spec__:
            _versions[module.__name__] = module.__spec__, uuid4().hex
    return [version for _, version in _versions.values()]


@contextmanager
def calling(call: Callable[[Any], Any], workers: int | Mapper) -> Iterator[tuple[CallEach, int]]:
    """A lazy `map` of this function, and how many calls it can make at once."""
    from joblib import Parallel, cpu_count, delayed

    if callable(workers):
        yield partial(workers, call), cpu_count()
    elif not isinstance(workers, int | np.integer) or workers == 0 or workers < -1:
        raise ValueError(
            f"workers must be a positive number, -1 for all cores, or a function like map, not {workers!r}"
        )
    elif workers == 1:
        yield partial(map, call), 1
    else:
        count, modules = cpu_count() if workers == -1 else operator.index(workers), own_modules(list(sys.modules))
        parallel = Parallel(
            count, return_as="generator", initializer=len, initargs=(_version_of(list(modules.values())),)
        )
        with TemporaryDirectory() as folder, parallel:
            (file := Path(folder, "function")).write_bytes(_saved(call, modules))
            yield (lambda inputs: parallel(delayed(_call_saved)(file, each) for each in inputs)), count
