"""The decorators that compile a function.

Compiled code allocates nothing and has no fast-math: the order of operations is the one written, and NaN and ∞
behave as IEEE 754 says.
"""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeVar, cast, get_args

import numba
from filelock import FileLock
from numba.core import event

from ibeta_bench.compiled.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime, passing an array to a helper costs no reference counting.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {float: numba.float64, int: numba.int64, bool: numba.boolean}
KERNELS: list[Any] = []


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it in the disk cache."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if folder := cache_folder():
        # Numba reads the setting here, once; the user's own kernels keep theirs.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_folder
    KERNELS.append(dispatcher)
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """A helper of an inner loop, always merged into its caller."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def signature_of(dispatcher: Any) -> tuple[Any, ...]:
    """A kernel's argument types, from its annotations."""

    def numba_type(annotation: Any) -> Any:
        if annotation in _SCALARS:
            return _SCALARS[annotation]
        _, element, dimensions = get_args(annotation)
        return numba.types.Array(getattr(numba, element), dimensions, "C")

    return tuple(numba_type(each.annotation) for each in inspect.signature(dispatcher.py_func).parameters.values())


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        pass


def compile_kernels(announce: Callable[[], None] = lambda: None) -> None:
    """Load or compile every imported kernel, one process at a time. Calls `announce` if it must compile."""
    missing = [dispatcher for dispatcher in KERNELS if not dispatcher.signatures]
    if not missing:
        return
    folder = cache_folder()
    with (
        FileLock(folder / "compile.lock") if folder else nullcontext(),
        event.install_listener("numba:compile", _FirstCompilation(announce)),
    ):
        for dispatcher in missing:
            try:
                dispatcher.compile(signature_of(dispatcher))
            except OSError:
                # A full disk loses the cached copy; the kernel in memory is whole.
                if not dispatcher.signatures:
                    raise
