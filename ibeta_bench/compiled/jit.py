"""The decorators that compile a function.

Compiled code allocates nothing and has no fast-math: the order of operations is the one written, and NaN and ∞
behave as IEEE 754 says.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_origin

import numba
from numba.core.cgutils import unpack_tuple
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from ibeta_bench.compiled.cache import KernelCache, cache_folder
from ibeta_bench.errors import PluginMisuse

F = TypeVar("F", bound=Callable[..., Any])

# Without the runtime, passing an array to a helper costs no reference counting.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {float: numba.float64, int: numba.int64, bool: numba.boolean}
_LOCK_SECONDS = 120
KERNELS: list[Any] = []


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """SIMD values have no form in Python, so NUMBA_DISABLE_JIT is left to the user's own functions."""
    users_choice, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = users_choice


def _loaded(dispatcher: Any) -> Any:
    """With its one signature in memory, from the cache or the compiler."""
    with global_compiler_lock:
        if not dispatcher.signatures:
            dispatcher.compile(signature_of(dispatcher))
        dispatcher.disable_compile()
    return dispatcher


def _refuse_arguments(*_: Any, **__: Any) -> None:
    raise PluginMisuse(
        "gave a built-in step an array of another type, order or number of axes than it takes. "
        "Points must be floats with one row for each trial, even if all rows are the same"
    )


@_jit_enabled()
def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it in the disk cache."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    # Numba would compile again for other kinds of array, which unchecked code might then misread.
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    dispatcher._compile_for_args = lambda *_, **__: _loaded(dispatcher)
    dispatcher._explain_matching_error = _refuse_arguments
    if folder := cache_folder():
        dispatcher._cache = KernelCache(function, folder)
    KERNELS.append(dispatcher)
    return cast(F, dispatcher)


@_jit_enabled()
def helper(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@_jit_enabled()
def inline(function: F) -> F:
    """A helper of an inner loop, always merged into its caller."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def signature_of(dispatcher: Any) -> tuple[Any, ...]:
    """A kernel's argument types, from its annotations."""

    def numba_type(annotation: Any) -> Any:
        if annotation in _SCALARS:
            return _SCALARS[annotation]
        if get_origin(annotation) is tuple:
            return numba.types.Tuple([numba_type(each) for each in get_args(annotation)])
        if hasattr(annotation, "_fields"):
            return numba.types.NamedTuple([*map(numba_type, annotation.__annotations__.values())], annotation)
        _, element, dimensions = get_args(annotation)
        return numba.types.Array(getattr(numba, element), dimensions, "C")

    return tuple(numba_type(each.annotation) for each in inspect.signature(dispatcher.py_func).parameters.values())


def _is_cached(dispatcher: Any) -> bool:
    cache = dispatcher._cache
    return isinstance(cache, KernelCache) and bool(cache.read(signature_of(dispatcher), dispatcher.targetctx))


def compile_kernels(announce: Callable[[], None] = lambda: None) -> None:
    """Compile the imported kernels that the cache lacks, and call `announce` first if there are any."""
    if all(dispatcher.signatures or _is_cached(dispatcher) for dispatcher in KERNELS):
        return
    from filelock import FileLock

    announce()
    with ExitStack() as stack:
        # The lock only spares others the same work, so a folder that cannot be locked is no obstacle.
        with suppress(OSError):
            if folder := cache_folder():
                stack.enter_context(FileLock(folder / "compile.lock", timeout=_LOCK_SECONDS, fallback_to_soft=False))
        # The cached ones too, or a kernel that calls one might compile it for other types than its own.
        for dispatcher in KERNELS:
            _loaded(dispatcher)


def load_kernels() -> None:
    """Have every imported kernel in memory, so that no timed run waits for one."""
    if not all(dispatcher.overloads for dispatcher in KERNELS):
        compile_kernels()
        for dispatcher in KERNELS:
            _loaded(dispatcher)


@cache
def address_of(function: Callable[..., Any]) -> int:
    """Of a kernel's machine code in this process, for `call_at`."""
    (compiled,) = _loaded(function).overloads.values()
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@cache
def without_type_check(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a kernel's entry point, which spares a named tuple the slow check of its types.

    It misreads an array of another type, so give it only arrays that our own code has made.
    """
    (compiled,) = _loaded(function).overloads.values()
    return compiled.entry_point


@intrinsic
def call_at(_: Any, address: Any, result_like: Any, arguments: Any) -> Any:
    """Call another kernel without compiling it in again. The tuple of arguments must have exactly its types."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, list(arguments)
        callee = builder.inttoptr(values[0], convention.get_function_type(result_like, kinds).as_pointer())
        _, result = convention.call_function(builder, callee, result_like, kinds, unpack_tuple(builder, values[2]))
        return result

    return result_like(address, result_like, arguments), lower
