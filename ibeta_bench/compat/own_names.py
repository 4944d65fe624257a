"""Which names an older subclass has a use of its own for, though they later became names of ours.

Each of these is a guess, so each gets a warning. `@override` ends the guessing.
"""

import inspect
from typing import Any

from ibeta_bench.compat.bytecode import ClassCode, functions_in, names_in
from ibeta_bench.de import JADE, JSO, LSHADERSP
from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.obl import IBetaCOBL
from ibeta_bench.search.steps import is_marked

_OLDER_HOOKS = ("trials", "f_and_cr")
"""These came one release before the hooks of the parts. Since then, a subclass may also call them itself."""


def has_marks(code: ClassCode) -> bool:
    """Return whether the class uses `@override` anywhere, and so was written for today's interface."""
    return any(is_marked(member) for _, member in code.members)


def _unmarked_methods(code: ClassCode, names: Any) -> dict[str, Any]:
    """Return the user's unmarked methods of these names that do not get through to the built-in one."""
    methods = {}
    for name, member in reversed(code.members):
        if name in names and inspect.isroutine(member):
            methods[name] = member

    def stands_alone(name: str, method: Any) -> bool:
        chain = [each for each in code.overriding(name) if inspect.isroutine(each)] or [method]
        return not any(map(is_marked, chain)) and not all(code.calls_parents(name, each) for each in chain)

    return {name: method for name, method in methods.items() if stands_alone(name, method)}


def _argument_names(method: Any) -> list[str]:
    return list(inspect.signature(getattr(method, "__func__", method)).parameters)


def _fits(code: ClassCode, name: str, method: Any) -> bool:
    """Return whether a method can be called with the arguments of the hook."""
    parameters = inspect.signature(getattr(code.parent, name)).parameters.values()
    arguments = [None for each in parameters if each.default is each.empty]
    if isinstance(method, staticmethod):
        arguments.pop()
    try:
        inspect.signature(getattr(method, "__func__", method)).bind(*arguments)
    except TypeError:
        return False
    return True


def _takes_the_search(code: ClassCode, name: str, method: Any) -> bool:
    """Return whether a method's one argument has the name that its callers have for the search."""
    if not _fits(code, name, method):
        return False
    argument = _argument_names(method)[0 if isinstance(method, staticmethod) else 1 :][:1]
    callers = [member for other, member in code.members if other != name and name in names_in(member)]
    in_callers = {each for caller in callers for function in functions_in(caller) for each in _argument_names(function)}
    return all(each.startswith("_") or each in {"search", *in_callers} for each in argument)


def _part_hooks(code: ClassCode) -> list[str]:
    """Return the hooks for which an unmarked method counts, and which are younger than some subclasses."""
    parent = code.parent
    return [name for name in parent._hook_names if name not in (*_OLDER_HOOKS, *parent._hooks_only_if_marked)]


def helpers(code: ClassCode) -> set[str]:
    """Return the methods that have the name of a hook, but are the subclass's own helpers.

    Such a method does not call its parent's, and the subclass calls it. In a class that has one, a method that cannot
    take the hook's arguments is a helper too.
    """
    parts = _unmarked_methods(code, _part_hooks(code))
    found = {name for name in parts if code.calls_own(name)}
    unfit = {name for name, method in parts.items() if not _fits(code, name, method)}
    mentioned = {name for other, member in code.members for name in names_in(member) - {other}}
    found |= unfit if found else unfit & mentioned

    older = _unmarked_methods(code, [name for name in _OLDER_HOOKS if hasattr(code.parent, name)])
    found |= {name for name, method in older.items() if code.reads(name) and not _takes_the_search(code, name, method)}
    return found


def hooks_in_doubt(code: ClassCode) -> set[str]:
    """Return the older hooks that both the parent and the subclass call. The first release called only the latter."""
    if not code.reaches_ours("generation"):
        return set()
    older = _unmarked_methods(code, [name for name in _OLDER_HOOKS if hasattr(code.parent, name)])
    return {name for name in older if code.reads(name) and code.overriding(name)} - helpers(code)


def hidden_helpers(code: ClassCode) -> dict[str, Any]:
    """Return the helpers that a base class after ours defines, and that a method of ours now hides."""
    names = [*code.parent._hook_names, *(name for name in _OLDER_HOOKS if hasattr(code.parent, name))]
    methods = _unmarked_methods(code, names)
    return {name: method for name, method in methods.items() if not code.overriding(name) and code.reads(name)}


def private_helpers(code: ClassCode) -> set[str]:
    """Return the private methods that merely share their names with private methods of the parent."""
    names = [name for name in code.defined if name.startswith("_") and not name.startswith("__")]
    ours = [name for name in names if inspect.isfunction(code.parent._as_defined.get(name))]
    return set(_unmarked_methods(code, ours))


def users_hooks(code: ClassCode) -> set[str]:
    """Return the hooks of the parts that an unmarked or marked method of the user's serves as."""
    overridden = {name for name in _part_hooks(code) if any(map(inspect.isroutine, code.overriding(name)))}
    return overridden - helpers(code)


def own_attributes(code: ClassCode) -> set[str]:
    """Return the younger attributes of the parent that the subclass both sets and reads for a purpose of its own."""
    if has_marks(code):
        return set()

    def is_own(name: str) -> bool:
        return (name in code.defined and name in code.names) or (code.stores(name) and code.reads(name))

    found = set()
    if issubclass(code.variant, JSO | LSHADERSP):
        # An assignment to `self.p` has been the way to set the share of the elite since p was shown.
        if "p" in code.defined and "p" in code.names:
            found.add("p")
        if is_own("archive_rate"):
            found.add("archive_rate")
    if issubclass(code.variant, IBetaCOBL) and ("scattered" in code.defined or is_own("scattered")):
        found.add("scattered")
    if issubclass(code.variant, SuccessHistory):
        is_declared = any(not isinstance(member, property) for member in code.overriding("drawn_fw"))
        # `drawn_fw` came with the hooks of the parts, so a class that has one of those means ours.
        if is_declared or (is_own("drawn_fw") and not users_hooks(code)):
            found.add("drawn_fw")
    return found


def attributes_in_doubt(code: ClassCode) -> set[str]:
    """Return the attributes that are taken as ours, though an earlier release let the subclass have them."""
    if has_marks(code):
        return set()
    found = set()
    if issubclass(code.variant, SuccessHistory) and code.stores("drawn_fw") and not users_hooks(code):
        found.add("drawn_fw")
    later_methods = [member for name, member in code.members if name not in ("__init__", "start")]
    used_in_the_run = {name for method in later_methods for name in names_in(method)}
    for kind, names in ((JSO | LSHADERSP, {"archive_rate"}), (JADE, {"p"})):
        if issubclass(code.variant, kind):
            found.update(filter(code.stores, names & used_in_the_run))
    return found - own_attributes(code)
