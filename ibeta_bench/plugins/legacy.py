"""What is kept only so that subclasses written for earlier releases give the same results."""

import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from ibeta_bench.search.hooks import Hooks, names_used
from ibeta_bench.search.variant import Added, Variant, built_in_parent, parameter_model, users_classes

_ONCE_WRONG = re.compile(r"\.archive\b|self\.p\b|\.keep\(|setattr\(|\.x\s*(,[\w\s.,]*)?=(?!=)")


def is_taken_over(variant: type[Variant], name: str) -> bool:
    """Whether a subclass both defines and reads this name, and so has its own use for it."""
    is_defined = any(name in vars(each) for each in users_classes(variant))
    return is_defined and (name in variant._yielded or name in names_used(variant))


def added_constants(variant: type[Variant]) -> dict[str, float]:
    """Those of its nearest built-in class, since a subclass may annotate the name anew."""
    fields = parameter_model(built_in_parent(variant)).model_fields
    return {name: mark.constant for name in fields for mark in fields[name].metadata if isinstance(mark, Added)}


def parameter(variant: Variant, name: str) -> float:
    """Its value for our own code. A subclass that is older than an `Added` parameter may mean something else by it."""
    constant = added_constants(type(variant)).get(name) if is_taken_over(type(variant), name) else None
    return float(getattr(variant, name)) if constant is None else constant


class _Scheduled(float):
    """By its type it differs from any number that a subclass assigns, even from an equal one."""


class ScheduledP:
    """A p that changes over a run. `self.p` shows it, unless a subclass has a use of its own for that name."""

    def __init__(self, variant: Any) -> None:
        self.first = self._scheduled = parameter(variant, "p")
        self._is_shown = not is_taken_over(type(variant), "p")
        if self._is_shown:
            vars(variant)["p"] = _Scheduled(self.first)

    def of(self, variant: Any) -> float:
        """An older subclass may keep something in `self.p` that is no share."""
        p = variant.p
        return (
            float(p) if self._is_shown and isinstance(p, float | int | np.number) and 0 <= p <= 1 else self._scheduled
        )

    def move(self, variant: Any, factor: float) -> float:
        """To this multiple of the first p. But once a subclass has assigned `self.p`, that stays."""
        self._scheduled = self.first * factor
        if self._is_shown and type(variant.p) is _Scheduled:
            variant.p = _Scheduled(self._scheduled)
        return self.of(variant)


def keep_hook(variant: Any, name: str) -> None:
    """As `_name_hook`, since a subclass that is older than the hook may use its name for a number or an array."""
    if callable(hook := getattr(variant, name)):
        setattr(variant, f"_{name}_hook", hook)


class ScheduleOfJSO:
    """For a subclass of SHADE or L-SHADE that sets `late_stage_rules`."""

    def __get__(self, *_: Any) -> Any:
        return import_module("ibeta_bench.de.jso").SCHEDULE


def corrections(variant: type[Variant], texts: Sequence[str]) -> dict[str, int]:
    """For the key of a subclass that an earlier release ran otherwise.

    That did not call the hooks of the parts. It also ran a subclass of the SHADE family wrongly, if that uses the
    archive or p, or adds members. And `hasattr` did not find a parameter that is new.
    """
    was_wrong = "archive" in variant._run_attributes and any(map(_ONCE_WRONG.search, texts))
    asks_for_new = any(re.search(rf"attr\(self,\s*.{name}\b", text) for text in texts for name in variant._yielded)
    return {"corrections": 1} if was_wrong or asks_for_new or Hooks(variant).users else {}


def fills_old_archive(text: str) -> bool:
    """Whether this source appends to the archive as if `self.archive` were still its whole room."""
    return bool(re.search(r"archive_size\s*<\s*len\(self\.archive\)|archive\[self\.archive_size\]", text))
