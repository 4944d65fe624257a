"""Calling a function on workers, exactly as it is in this process."""

import operator
import pickle
import pickletools
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from hashlib import sha256
from importlib import import_module
from inspect import isfunction
from pathlib import Path
from tempfile import TemporaryDirectory
from types import CodeType, ModuleType
from typing import Any
from uuid import uuid4

import cloudpickle
import numpy as np

from ibeta_bench.plugins.ownership import own_modules

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
CallEach = Callable[[Iterable[Any]], Iterable[Any]]


def _is_constant(value: Any, depth: int = 4) -> bool:
    if type(value) in (list, tuple, dict):
        items = [*value, *value.values()] if type(value) is dict else value
        return depth > 0 and all(_is_constant(item, depth - 1) for item in items)
    return type(value) in (bool, int, float, str, type(None), np.float64, np.int64, np.ndarray)


def _shape_of(code: CodeType) -> tuple[Any, ...]:
    return code.co_code, code.co_names, [each for each in code.co_consts if not isinstance(each, CodeType)]


def _was_edited(module: ModuleType) -> bool:
    """Whether its file no longer holds the functions that were loaded from it."""
    try:
        codes = [compile(Path(str(module.__file__)).read_bytes(), "", "exec", dont_inherit=True)]
    except (OSError, SyntaxError, ValueError):
        return True
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    shapes, loaded = list(map(_shape_of, codes)), (each.__code__ for each in vars(module).values() if isfunction(each))
    return any(code.co_filename == module.__file__ and _shape_of(code) not in shapes for code in loaded)


def _pickled(call: Callable[[Any], Any], by_value: Iterable[ModuleType]) -> bytes:
    with ExitStack() as stack:
        for module in by_value:
            if module.__name__ in sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        with suppress(Exception):
            return bytes(cloudpickle.dumps(call))
    # Its globals hold a lock, a C library or the like, which only an import can make.
    return bytes(cloudpickle.dumps(call))


def _for_workers(call: Callable[[Any], Any], modules: dict[str, ModuleType]) -> tuple[bytes, bytes]:
    """The constants of the user's modules that it mentions, and itself. Code that an import would miss goes along."""
    words = {word for _, word, _ in pickletools.genops(_pickled(call, modules.values())) if isinstance(word, str)}
    used = {name: modules[name] for name in sorted(words & modules.keys())}
    constants = {
        name: {key: value for key, value in vars(module).items() if key[:2] != "__" and _is_constant(value)}
        for name, module in used.items()
    }
    return pickle.dumps(constants), _pickled(call, filter(_was_edited, used.values()))


@lru_cache(1)
def _load(file: Path) -> Any:
    constants, pickled = pickle.loads(file.read_bytes())
    for name, values in pickle.loads(constants).items():
        with suppress(ImportError, SyntaxError):
            vars(import_module(name)).update(values)
    return pickle.loads(pickled)


def _call_saved(file: Path, points: Any) -> Any:
    return _load(file)(points)


_versions: dict[str, tuple[object, str]] = {}


def _version_of(modules: list[ModuleType]) -> list[str]:
    """It changes when one of them is reloaded, which gives it a new spec."""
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
        saved = _for_workers(call, modules)
        # Other arguments make joblib start new workers, which hold no old code and no cache of old constants.
        versions = [*_version_of(list(modules.values())), sha256(saved[0]).hexdigest()]
        parallel = Parallel(count, return_as="generator", initializer=len, initargs=(versions,))
        with TemporaryDirectory() as folder, parallel:
            (file := Path(folder, "function")).write_bytes(pickle.dumps(saved))
            yield (lambda inputs: parallel(delayed(_call_saved)(file, each) for each in inputs)), count
