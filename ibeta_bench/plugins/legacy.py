"""What is kept only so that subclasses written for earlier releases give the same results."""

from importlib import import_module
from types import CodeType
from typing import Any

from ibeta_bench.search.variant import Added, Variant, built_in_parent, parameter_model, users_classes


def names_used(variant: type[Variant]) -> set[str]:
    """The attributes and globals that the user's own methods mention."""

    def mentioned(code: CodeType) -> set[str]:
        return set(code.co_names).union(*(mentioned(inner) for inner in code.co_consts if isinstance(inner, CodeType)))

    members = (member for each in users_classes(variant) for member in vars(each).values())
    functions = (getattr(member, "fget", None) or getattr(member, "__func__", member) for member in members)
    return set().union(*(mentioned(function.__code__) for function in functions if hasattr(function, "__code__")))


def is_taken_over(variant: type[Variant], name: str) -> bool:
    """Whether a subclass both defines and reads this name, and so has its own use for it."""
    return name in names_used(variant) and any(name in vars(each) for each in users_classes(variant))


def added_constants(variant: type[Variant]) -> dict[str, float]:
    """Those of its nearest built-in class, since a subclass may annotate the name anew."""
    fields = parameter_model(built_in_parent(variant)).model_fields
    return {name: mark.constant for name in fields for mark in fields[name].metadata if isinstance(mark, Added)}


def parameter(variant: Variant, name: str) -> float:
    """Its value for our own code. A subclass that is older than an `Added` parameter may mean something else by it."""
    constant = added_constants(type(variant)).get(name) if is_taken_over(type(variant), name) else None
    return float(getattr(variant, name)) if constant is None else constant


def keep_hook(variant: Any, name: str) -> None:
    """As `_name_hook`, since a subclass that is older than the hook may use its name for a number or an array."""
    if callable(hook := getattr(variant, name)):
        setattr(variant, f"_{name}_hook", hook)


class ScheduleOfJSO:
    """For a subclass of SHADE or L-SHADE that sets `late_stage_rules`."""

    def __get__(self, *_: Any) -> Any:
        return import_module("ibeta_bench.de.jso").SCHEDULE
