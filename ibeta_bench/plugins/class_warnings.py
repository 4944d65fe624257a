"""What a user's class may do, but most likely did not mean."""

import difflib
import inspect
from collections.abc import Iterator
from typing import Any

from ibeta_bench.compat import own_names
from ibeta_bench.compat.adapting import adapt, as_written
from ibeta_bench.compat.bytecode import ClassCode, Receiver, Use, code_of, functions_in, names_in
from ibeta_bench.de import JSO, LSHADESPACMA, LSRTDE
from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.search.roles import DE
from ibeta_bench.search.steps import is_marked
from ibeta_bench.search.variant import Variant, is_ours, users_classes

_HOOKS_OF_SOME_DE = {*JSO._hook_names, "f_and_cr", "learn", "elite_sizes", "archive_capacity", "draw_settings"}
_SETTINGS_OF_SOME_DE = ("p", "archive_rate", "memory_size", "drawn_fw")
_CALLED_BY_THE_LOOP = (
    *("__init__", "initial_size", "first_population", "start", "generation", "after_jump"),
    *("start_for", "current_jump_rate", "jump"),
)


def class_warnings(variant: type[Variant]) -> list[str]:
    """Return the warnings that can be given before a run. Each names the plug-in."""
    variant = as_written(variant)
    if is_ours(variant):
        return []
    code = code_of(variant)
    found = [*_unknown_names(code), *_hidden_by_parent(code), *_cut_off_hooks(code), *_private_overrides(code)]
    found += [*_foreign_settings(code), *_overwritten_attributes(code)]
    return [f"plug-in {variant.__name__} {warning}" for warning in found] + list(adapt(variant).warnings)


def _unknown_names(code: ClassCode) -> Iterator[str]:
    """Warn of a method that the parent does not know, and that the class does not use either."""
    parent = code.parent
    defined = {name for name in code.defined if not name.startswith("_")}
    mentioned = {name for other, member in code.members for name in names_in(member) - {other}}
    inherited = [name for name in dir(parent) if not name.startswith("_") and name not in defined]
    for name in sorted(defined):
        is_foreign_hook = issubclass(parent, DE) and name in _HOOKS_OF_SOME_DE and not hasattr(parent, name)
        unmarked = [each for each in code.overriding(name) if inspect.isroutine(each) and not is_marked(each)]
        if name in parent._hooks_only_if_marked and unmarked and not code.reads(name):
            if unmarked[0] is code.overriding(name)[0]:
                yield (
                    f"defines {name} without @override, so {parent.__name__} never calls it. "
                    "Add that mark, above any other decorator"
                )
        elif name in parent._idle_hooks or is_foreign_hook:
            if not code.reads(name):
                yield f"defines {name}, which {parent.__name__} never calls, so it has no effect"
        elif not hasattr(parent, name) and name not in mentioned and name != "late_stage_rules":
            for meant in difflib.get_close_matches(name.lower(), inherited, 1, 0.8):
                yield f"defines {name}, which nothing uses. Did you mean {meant}?"


def _foreign_settings(code: ClassCode) -> Iterator[str]:
    """Warn of a setting that only the parent's relatives have."""
    parent = code.parent
    if not issubclass(parent, SuccessHistory | LSRTDE):
        return
    lacks_fw = "mutate" in parent._idle_hooks
    for name in _SETTINGS_OF_SOME_DE:
        is_foreign = not hasattr(parent, name) or (name == "drawn_fw" and lacks_fw)
        is_set = code.stores(name) or name in code.defined
        if is_foreign and is_set and not code.reads(name):
            yield f"sets {name}, which {parent.__name__} does not use, so it has no effect"
    if lacks_fw and "draw_settings" in code.defined:
        yield f"defines draw_settings, but {parent.__name__} does not use its ratio Fw/F. Override f_and_cr instead"


def _overwritten_attributes(code: ClassCode) -> Iterator[str]:
    """Warn of an attribute that the class assigns just before its parent does."""
    parent = code.parent
    assigns_donors = Use("drawn_donors", Receiver.SELF, is_store=True)
    builds = Use("trials", Receiver.PARENT, is_store=False)
    for uses in map(code.uses_in, code.overriding("trials")):
        if issubclass(parent, SuccessHistory) and builds in uses and assigns_donors in uses[: uses.index(builds)]:
            yield f"assigns drawn_donors, which {parent.__name__} overwrites. Override choose_donors, or rename yours"
    for uses in map(code.uses_in, code.overriding("f_and_cr")):
        if issubclass(parent, LSHADESPACMA) and Use("is_sample", Receiver.SELF, is_store=True) in uses:
            yield "assigns is_sample in f_and_cr, but it is drawn after that. Assign it in trials, before super()"


def _hidden_by_parent(code: ClassCode) -> Iterator[str]:
    """Warn of a base class that comes after ours, and so cannot override it."""
    parent = code.parent.__name__
    helpers = own_names.hidden_helpers(code)
    order = code.variant.__mro__
    for owner in users_classes(code.variant):
        ours = [each for each in order[: order.index(owner)] if is_ours(each)]
        names = [name for name in vars(owner) if not name.startswith("_") and name not in (*helpers, "label")]
        hidden = [name for name in names if any(name in vars(each) for each in ours)]
        if hidden:
            yield (
                f"does not use {', '.join(hidden)} of {owner.__name__}, because {parent} comes first in the order of "
                f"its bases. Write the bases as ({owner.__name__}, {parent})"
            )


def _names_in_and_below(method: Any) -> set[str]:
    """Return the names in one of our methods, and in the plain functions that it calls."""
    names = names_in(method)
    called = [function.__globals__.get(name) for function in functions_in(method) for name in names]
    return names.union(*map(names_in, called))


def _reached_methods(code: ClassCode) -> set[str]:
    """Return the names of all methods that a run may call. In doubt, a method counts."""
    waiting = [*_CALLED_BY_THE_LOOP, *(use.name for use in code.outside_uses)]
    reached: set[str] = set()
    ours_reached: set[str] = set()

    def reach_ours(name: str) -> None:
        if name not in ours_reached:
            ours_reached.add(name)
            for owner in filter(is_ours, code.variant.__mro__):
                waiting.extend(_names_in_and_below(vars(owner).get(name)))

    while waiting:
        name = waiting.pop()
        if name in reached:
            continue
        reached.add(name)
        for member in code.overriding(name):
            for use in code.uses_in(member):
                if use.receiver is Receiver.PARENT:
                    reach_ours(use.name)
                if use.receiver is not Receiver.OTHER:
                    waiting.append(use.name)
        if code.reaches_ours(name) or name in own_names.helpers(code):
            reach_ours(name)
    return reached


def _cut_off_hooks(code: ClassCode) -> Iterator[str]:
    """Warn of a hook whose caller the class has replaced with a method that does not call it."""
    if code.looks_up_by_name:
        return
    parent = code.parent
    reached = _reached_methods(code)
    passed_over = {*parent._idle_hooks, *own_names.helpers(code)}
    for name in sorted(code.defined - reached - passed_over):
        methods = [member for member in code.overriding(name) if inspect.isroutine(member)]
        is_hook = inspect.isfunction(parent._as_defined.get(name)) and not name.startswith("_")
        lacks_mark = name in parent._hooks_only_if_marked and not any(map(is_marked, methods))
        if is_hook and methods and not lacks_mark:
            yield (
                f"defines {name}, which is never called, since another of its methods replaces the one of "
                f"{parent.__name__} that would call it. Call super() there, or call {name} yourself"
            )


def _private_overrides(code: ClassCode) -> Iterator[str]:
    private = {name for name in code.defined if name.startswith("_") and not name.startswith("__")}
    for name in sorted(private - own_names.private_helpers(code)):
        if inspect.isfunction(code.parent._as_defined.get(name)):
            yield f"defines {name}, which replaces a private method of its parent. A later release may not call it"
