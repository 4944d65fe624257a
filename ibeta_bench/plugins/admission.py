"""The way of a user's class into `run`, `replay`, `minimize` and `jump`."""

import inspect
from typing import Any

from ibeta_bench.compat.adapting import adapt, adapt_instance, as_written
from ibeta_bench.compat.bytecode import code_of, names_in
from ibeta_bench.errors import InputError
from ibeta_bench.names import suggestion
from ibeta_bench.search.guards.places import definition_of
from ibeta_bench.search.steps import is_marked
from ibeta_bench.search.variant import Variant, built_in_parent, is_ours, users_classes

_BEFORE_THE_RUN = {"__init__", "initial_size", "usual_size", "start", "archive_capacity", "new_memory"}


def admitted_class(variant: type[Variant]) -> type[Variant]:
    """Return the class to run for a user's class. Raise `InputError` if a marked method would not be called."""
    if is_ours(variant):
        return variant
    _check_marks(as_written(variant))
    return adapt(variant).variant


def admitted_instance(variant: Any) -> Any:
    """Make a fresh instance fit to run, and return it."""
    admitted_class(type(variant))
    adapt_instance(variant)
    _check_parameter_names(variant)
    return variant


def _refusal(variant: type[Variant], name: str, complaint: str) -> InputError:
    place = definition_of(variant, name) or variant.__module__
    return InputError(f"{place}: {variant.__name__} {complaint}")


def _check_marks(variant: type[Variant]) -> None:
    parent = built_in_parent(variant)
    hooks = [
        name
        for name, member in parent._as_defined.items()
        if (inspect.isfunction(member) or isinstance(member, property)) and name not in parent._idle_hooks
    ]
    order = variant.__mro__
    for owner in users_classes(variant):
        before = order[: order.index(owner)]
        after = order[order.index(owner) + 1 :]
        for name in [name for name, member in vars(owner).items() if is_marked(member)]:
            if any(is_ours(each) and name in vars(each) for each in before):
                raise _refusal(
                    variant,
                    name,
                    f"marks {name} with @override, but {parent.__name__} comes before {owner.__name__} in its bases, "
                    f"so that method is never called. Write the bases as ({owner.__name__}, {parent.__name__}).",
                )
            if name not in hooks and not any(name in vars(each) for each in after if not is_ours(each)):
                public = [each for each in hooks if not each.startswith("_")]
                hint = suggestion(name, public, typos_only=True).partition("Choose from")[0]
                raise _refusal(
                    variant,
                    name,
                    f"marks {name} with @override, but {parent.__name__} has no such hook. {hint}"
                    "docs/hooks.md lists the hooks. If it is a helper of your own, remove the mark.",
                )


def _check_parameter_names(variant: Variant) -> None:
    """Refuse a parameter that the parent would overwrite before it is read. None and 0 merely declare an attribute."""
    kind = as_written(type(variant))
    code = code_of(kind)
    for name in kind._run_attributes:
        value = vars(variant).get(name)
        is_setting = isinstance(value, bool) or (isinstance(value, int | float | str) and value)
        readers = {method for method, member in code.members if name in names_in(member)}
        is_read_in_time = bool(readers) and readers <= _BEFORE_THE_RUN
        if is_setting and not is_read_in_time and code.reaches_ours("start"):
            raise _refusal(
                kind,
                name,
                f"has a parameter {name}, but {code.parent.__name__} keeps its own {name} under that name. "
                "Rename the parameter.",
            )
