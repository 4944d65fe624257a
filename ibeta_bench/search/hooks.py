"""Which of a variant's methods a subclass has overridden, and where."""

import inspect
import re
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType
from typing import Any

import numpy as np

from ibeta_bench.errors import InputError, PluginMisuse
from ibeta_bench.search.variant import Variant, built_in_parent, users_classes

_KINDS: dict[type, tuple[str, str]] = {
    np.float64: ("fiu", "numbers"),
    np.int64: ("iu", "positions"),
    np.bool_: ("b", "booleans"),
}
_BEFORE_THE_RUN = {"__init__", "initial_size", "usual_size", "start", "archive_capacity", "new_memory"}


def _mentioned(member: Any) -> set[str]:
    """The attributes and globals that a method mentions, also beneath a decorator."""
    function = getattr(member, "fget", None) or getattr(member, "__func__", member)
    wrapped = vars(function).get("__wrapped__") if inspect.isfunction(function) else None
    inner = _mentioned(wrapped) if wrapped else ()
    code = getattr(function, "__code__", member)
    return set(code.co_names).union(inner, *map(_mentioned, code.co_consts)) if isinstance(code, CodeType) else set()


def _members(classes: list[type]) -> Iterator[tuple[str, Any]]:
    return (item for each in classes for item in vars(each).items())


def names_used(variant: type[Variant]) -> set[str]:
    """By the user's own methods."""
    return set().union(*(_mentioned(member) for _, member in _members(users_classes(variant))))


def called_by_others(variant: type[Variant]) -> set[str]:
    """As `names_used`, but a method's call of its parent's is no use of itself."""
    return set().union(*(_mentioned(member) - {name} for name, member in _members(users_classes(variant))))


def _arity(method: Any) -> int:
    return len(inspect.signature(method).parameters)


def mere_helpers(variant: type[Variant]) -> set[str]:
    """A subclass may be older than the hooks, and have helpers of their names.

    Such a method does not call its parent's, and the subclass calls it, or else calls another such and gives this one
    other arguments than the hook's.
    """
    members, parent = list(_members(users_classes(variant))), built_in_parent(variant)
    routines = {name: each for name, each in members if name in variant._part_hooks and inspect.isroutine(each)}
    own = {name: method for name, method in routines.items() if name not in _mentioned(method)}
    texts = {each for _, each in members if isinstance(each, str)}
    called = own.keys() & (texts | called_by_others(variant))
    unfit = {name for name in own if _arity(getattr(variant, name)) != _arity(getattr(parent, name))}
    return called | unfit if called else set()


class Hooks:
    """Calls a variant's hooks, passing over whatever else a subclass keeps under their names."""

    def __init__(self, variant: type[Variant]) -> None:
        self._variant, self._methods = variant, {}
        parent, helpers = built_in_parent(variant), mere_helpers(variant)
        for name in variant._part_hooks:
            is_hook = name not in helpers and inspect.isroutine(inspect.getattr_static(variant, name))
            self._methods[name] = inspect.getattr_static(variant if is_hook else parent, name)
        first = dict(_members(list(variant.__mro__)))
        self.changed = {name for name, method in self._methods.items() if method is not first[name]}
        self.users = {name for name in self.changed if self._methods[name] is not inspect.getattr_static(parent, name)}
        """Those that a user's class has changed."""

    def uncalled(self, instance: Variant) -> Iterator[str]:
        """Hooks' names under which the instance has something that can be called, but is no method of its class."""
        for name in self._methods:
            member = inspect.getattr_static(instance, name)
            if callable(member) and (name in vars(instance) or not inspect.isroutine(member)):
                yield name

    def __call__(self, name: str, instance: Variant, *arguments: Any) -> Any:
        try:
            return self._methods[name].__get__(instance, self._variant)(*arguments)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:
                raise
            usual = inspect.signature(getattr(built_in_parent(self._variant), name)).parameters
            raise self.misuse(name, f"must take ({', '.join(usual)})") from error

    def array(self, name: str, shape: tuple[int, ...], kind: type, *arguments: Any) -> Any:
        """What a hook returns, as a kernel takes it."""
        returned = self(name, *arguments)
        if (
            type(returned) is np.ndarray
            and returned.shape == shape
            and returned.dtype == kind
            and returned.flags.carray
        ):
            return returned
        with suppress(ValueError):
            array = np.asarray(returned)
            if array.shape == shape and array.dtype.kind in _KINDS[kind][0]:
                return array.astype(kind, order="C")
            returned = f"{array.dtype} values of shape {array.shape}" if array.ndim else returned
        raise self.misuse(name, f"must return {_KINDS[kind][1]} of shape {shape}, not {str(returned)[:60]}")

    def misuse(self, name: str, complaint: str) -> PluginMisuse:
        return PluginMisuse(f"has a method {name} that {complaint}").at(place_of(self._variant, name))


def place_of(variant: type[Variant], name: str) -> str:
    """The file and line at which a user's class defines this name; empty if that cannot be told."""
    with suppress(OSError, TypeError, StopIteration):
        owner = next(each for each in users_classes(variant) if name in vars(each))
        if code := getattr(vars(owner)[name], "__code__", None):
            return f"{code.co_filename}, line {code.co_firstlineno}"
        lines, first = inspect.getsourcelines(owner)
        line = next(k for k, text in enumerate(lines, first) if re.match(rf"\s*{name}\s*[:=]", text))
        return f"{inspect.getfile(owner)}, line {line}"
    return ""


def _skips_parent(owner: type, method: str) -> bool:
    return method in vars(owner) and method not in _mentioned(vars(owner)[method])


def forgotten_super(variant: Variant, error: AttributeError) -> PluginMisuse | None:
    """If the attribute is missing because a subclass's method kept its parent's from running."""
    theirs = users_classes(type(variant))
    for method, call in (("__init__", "__init__(**parameters)"), ("start", "start(search)")):
        ours = (vars(each).get(method) for each in type(variant).__mro__ if each not in theirs)
        is_set_there = any(error.name in _mentioned(each) for each in ours)
        silent = [each for each in theirs if _skips_parent(each, method)]
        if error.obj is variant and is_set_there and silent:
            complaint = f"has a method {method} that does not call super().{call}. Add that as its first line"
            return PluginMisuse(complaint).at(place_of(silent[0], method))
    return None


def check_parameter_names(variant: Variant) -> None:
    """Refuse a setting that the parent would overwrite before it is read. None and 0 merely declare an attribute."""
    kind, theirs = type(variant), users_classes(type(variant))
    for name in kind._run_attributes:
        readers = {method for method, each in _members(theirs) if name in _mentioned(each)}
        value = None if readers and readers <= _BEFORE_THE_RUN else vars(variant).get(name)
        is_setting = isinstance(value, bool) or (isinstance(value, int | float | str) and value)
        if is_setting and not any(_skips_parent(each, "start") for each in theirs):
            raise InputError(
                f"{place_of(kind, name) or kind.__module__}: {kind.__name__} has a parameter {name}, but "
                f"{built_in_parent(kind).__name__} keeps its own {name} under that name. Rename the parameter."
            )
