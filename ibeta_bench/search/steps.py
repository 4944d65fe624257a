"""Which of a variant's steps a subclass has changed.

A step is a method of a built-in variant. A kernel may do the work of several steps at once, but then it calls none of
them. So each compiled path lists its steps in an `Unchanged`, and runs only while that is true.
"""

import inspect
from typing import Any

from ibeta_bench.search.variant import Variant, built_in_parent, is_ours


def is_marked(member: Any) -> bool:
    """Return whether a method or a property has `@override`."""
    function = getattr(member, "fget", None) or getattr(member, "__func__", None)
    return any(getattr(each, "__override__", False) is True for each in (member, function))


def hook_method(variant: type[Variant], name: str) -> Any:
    """Return the method that serves as this hook. Whatever else a subclass keeps under its name is passed over."""
    needs_mark = name in variant._hooks_only_if_marked
    for owner in variant.__mro__:
        member = vars(owner).get(name)
        if inspect.isroutine(member) and (is_ours(owner) or is_marked(member) or not needs_mark):
            return member
    raise LookupError(f"{variant.__name__} has no hook {name}")


def changed_steps(variant: Variant, since: type[Variant] | None = None) -> set[str]:
    """Return the steps that the variant does in another way than the built-in class `since` was written to.

    By default that class is the variant's nearest built-in one. A step may have been changed in a subclass, by an
    assignment to the instance, or by an assignment to a built-in class.
    """
    kind = type(variant)
    originals = (since or built_in_parent(kind))._as_defined
    on_instance = vars(variant)
    changed = set()
    for name, original in originals.items():
        current = getattr(kind, name, None)
        if current is original and name not in on_instance:
            continue
        if name in kind._hook_names:
            current = hook_method(kind, name)
        elif callable(on_instance.get(name)):
            current = on_instance[name]
        if current is not original and (inspect.isfunction(original) or isinstance(original, property)):
            changed.add(name)
    return changed


class Unchanged:
    """A class attribute that is true if the variant does these steps just as the class that declares it.

    It is worked out when it is first read, and then holds for the run.
    """

    def __init__(self, *steps: str) -> None:
        self._steps = steps

    def __set_name__(self, owner: type[Variant], name: str) -> None:
        self._owner = owner
        self._name = name

    def __get__(self, variant: Variant | None, _: type) -> Any:
        if variant is None:
            return self
        is_unchanged = not self.changed_in(variant)
        setattr(variant, self._name, is_unchanged)
        return is_unchanged

    def changed_in(self, variant: Variant) -> set[str]:
        """Return those of the steps that the variant does in another way."""
        return changed_steps(variant, since=self._owner).intersection(self._steps)
