"""Attributes under whose one name a subclass and its built-in parent each see a value of their own."""

import sys
from typing import Any

import numpy as np

from ibeta_bench.search.views import View

_VARIANTS = ("ibeta_bench.de.", "ibeta_bench.obl.")
MISSING = object()


def _is_used_by_parent() -> bool:
    """Return whether the code that called the descriptor's method is that of a built-in variant."""
    module: str = sys._getframe(2).f_globals.get("__name__", "")
    return module.startswith(_VARIANTS)


def _bound(member: Any, variant: Any, owner: type | None) -> Any:
    return member.__get__(variant, owner) if hasattr(member, "__get__") else member


class KeptApart:
    """The parent sees its own method or value under this name, and all other code sees the subclass's."""

    def __init__(self, name: str, users: Any, parents: Any) -> None:
        self._name = name
        self._users = users
        self._parents = parents
        self.parents_slot = f"_parents_{name}"

    def __get__(self, variant: Any, owner: type | None = None) -> Any:
        attributes = {} if variant is None else vars(variant)
        if _is_used_by_parent():
            if self.parents_slot in attributes:
                return attributes[self.parents_slot]
            return _bound(self._parents, variant, owner)
        if self._name in attributes and not isinstance(self._users, property):
            return attributes[self._name]
        return _bound(self._parents if self._users is MISSING else self._users, variant, owner)

    def __set__(self, variant: Any, value: Any) -> None:
        if _is_used_by_parent():
            vars(variant)[self.parents_slot] = value
        elif isinstance(self._users, property):
            self._users.__set__(variant, value)
        else:
            vars(variant)[self._name] = value


class ShareOrOwn:
    """`self.p` of jSO and LSHADE-RSP. While it holds anything but a share, the parent keeps to its schedule."""

    def __init__(self, default: Any) -> None:
        self._default = default

    def _holds_a_share(self, variant: Any) -> bool:
        value = vars(variant).get("p", self._default)
        return isinstance(value, float | int | np.number) and bool(0 <= value <= 1)

    def __get__(self, variant: Any, _: type | None = None) -> Any:
        if variant is None:
            return self._default
        if not _is_used_by_parent() or self._holds_a_share(variant):
            return vars(variant).get("p", self._default)
        variant._report("keeps something in self.p that is no share of the elite, so its parent's p is not changed")
        return variant._p_schedule.current

    def __set__(self, variant: Any, value: Any) -> None:
        if not _is_used_by_parent() or self._holds_a_share(variant):
            vars(variant)["p"] = value


class NumberOrOwn:
    """A parameter such as `self.f`. While it holds a thing of the subclass's own, the parent keeps the last number."""

    def __init__(self, name: str, default: Any) -> None:
        self._name = name
        self._default = default
        self._parents_slot = f"_parents_{name}"

    def __get__(self, variant: Any, _: type | None = None) -> Any:
        if variant is None:
            return self._default
        slot = self._parents_slot if _is_used_by_parent() else self._name
        return vars(variant).get(slot, self._default)

    def __set__(self, variant: Any, value: Any) -> None:
        vars(variant)[self._name] = value
        # JADE makes its part in `start`. After that, a whole number under the name c is most likely a counter.
        is_counter = self._name == "c" and isinstance(value, int) and "_part" in vars(variant)
        if isinstance(value, float | int | np.number) and not is_counter:
            vars(variant)[self._parents_slot] = value
        else:
            variant._report(f"keeps something in self.{self._name} that is not its parent's parameter. Rename it")


class DeclaredView(View):
    """A view that a subclass has hidden with a declaration such as `archive = None`. That value holds until `start`."""

    def __init__(self, view: View, declared: Any) -> None:
        super().__init__(view.part, view.field)
        self._declared = declared

    def __get__(self, variant: Any, owner: type | None = None) -> Any:
        if variant is None or not (self.part in vars(variant) or self.name in vars(variant)):
            return self._declared
        return super().__get__(variant, owner)
