"""The changes of a user that a run cannot use. Each of them is reported, so that none is ignored in silence."""

import inspect
from collections.abc import Iterator
from typing import Any

import numpy as np

from ibeta_bench.search.population import Population
from ibeta_bench.search.steps import Unchanged, changed_steps
from ibeta_bench.search.variant import Variant, built_in_parent
from ibeta_bench.search.views import Shown

_ADVICE = {
    "population_size": "Set it in the config, or override initial_size or next_size",
    "memory_size": "Assign it before super().start(search)",
    "drawn_f": "Override f_and_cr instead",
    "drawn_cr": "Override f_and_cr instead",
    "success_rate": "Assign it in f_and_cr, before super()",
    "drawn_donors": "Override choose_donors instead",
}
_IDLE_CELLS = "has more rows in self.memory than memory_size, so the last ones never learn. Set memory_size instead"
_USUAL_ADVICE = "Set it in the class or in the config"


def _assigned_to_built_in(variant: Variant) -> list[str]:
    """Return the attributes of the nearest built-in class that were replaced after it was defined."""
    parent = built_in_parent(type(variant))
    return [name for name, original in parent._as_defined.items() if getattr(parent, name, None) is not original]


def _assigned_hooks(variant: Variant) -> Iterator[str]:
    """Yield the hooks' names under which the variant has something that can be called, but is not its method."""
    for name in variant._hook_names:
        member = vars(variant).get(name)
        if member is None:
            member = getattr(type(variant), name)
            if inspect.isroutine(member):
                continue
        if callable(member):
            yield name


def _skipped_steps(variant: Variant) -> set[str]:
    """Return the steps that were changed after a compiled path had been chosen in their place."""
    skipped: set[str] = set()
    for name, value in vars(variant).items():
        condition = getattr(type(variant), name, None)
        if isinstance(condition, Unchanged) and value:
            skipped |= condition.changed_in(variant)
    return skipped


def _has_cells_that_never_learn(variant: Any) -> bool:
    learns_as_usual = "update_memory" in variant._hook_names and "update_memory" not in changed_steps(variant)
    if not learns_as_usual or "new_memory" in changed_steps(variant):
        return False
    memory = getattr(variant, "memory", None)
    return isinstance(memory, np.ndarray) and len(memory) > len(variant.new_memory())


def is_as_shipped(variant: Variant) -> bool:
    """Return whether a variant is built in, and nobody has assigned a method or a default to it or its class."""
    if not variant.built_in or _assigned_to_built_in(variant):
        return False
    return not changed_steps(variant) and not any(_assigned_hooks(variant))


def unused_assignments(variant: Variant) -> Iterator[str]:
    """Yield a warning for each assignment of a method, or of an attribute that is only shown, that a run passed by."""
    parent = built_in_parent(type(variant)).__name__
    for name in _assigned_to_built_in(variant):
        yield (
            f"runs with a {parent}.{name} that was assigned to the built-in class, so these are not the runs of "
            f"the real {parent}, and other runs may not see the change. Write a subclass instead"
        )
    for name in _assigned_hooks(variant):
        yield f"assigns {name}, so it is not called as a hook. Write `def {name}` in the class, or rename it"
    for name in sorted(_skipped_steps(variant)):
        yield f"assigns {name} in the middle of a run, so {parent} may not call it. Write `def {name}` in the class"
    for name in vars(variant):
        if isinstance(getattr(type(variant), name, None), Shown):
            yield f"assigns {name}, which {parent} only shows and never reads. If it is your own, rename it"


def _fingerprint(value: Any) -> Any:
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


def _is_in_effect(variant: Any, name: str, population: Population) -> bool:
    """Return whether the variant has itself made the run agree with a size that it changed."""
    if name == "population_size":
        return bool(np.array_equal(variant.population_size, len(population)))
    if name == "memory_size":
        # A memory may have a fixed cell on top of those that learn.
        return len(variant.memory) - variant.memory_size in (0, 1)
    return False


class Seals:
    """The attributes of a variant that the run has already used, with what they held then."""

    def __init__(self, variant: Variant, population: Population, warnings: set[str]) -> None:
        self._variant = variant
        self._population = population
        self._warnings = warnings
        self.draws: dict[str, Any] = {}
        self.settings: dict[str, Any] = {}
        self._old_draws: dict[str, Any] = {}

    def add(self, name: str) -> None:
        is_draw = name.startswith("drawn_") or name == "success_rate"
        sealed = self.draws if is_draw else self.settings
        sealed[name] = _fingerprint(getattr(self._variant, name, None))

    def note_old_draws(self) -> None:
        """Remember the arrays of F and CR that the next ones will replace."""
        self._old_draws = {name: vars(self._variant).get(name) for name in ("drawn_f", "drawn_cr")}

    def check_replaced(self, **returned: Any) -> None:
        """Warn if `f_and_cr` has assigned other values than it returns."""
        for name, old in self._old_draws.items():
            held: Any = vars(self._variant).get(name)
            if held is old:
                continue
            is_as_returned = np.shape(held) in ((), returned[name].shape) and np.all(held == returned[name])
            if not is_as_returned:
                self._warnings.add(f"assigns {name} in f_and_cr, but only what f_and_cr returns is used")

    def check(self, sealed: dict[str, Any]) -> None:
        """Warn of each of these attributes that has changed, and forget them all."""
        for name, before in sealed.items():
            if _fingerprint(getattr(self._variant, name, None)) == before:
                if name == "memory_size" and _has_cells_that_never_learn(self._variant):
                    self._warnings.add(_IDLE_CELLS)
            elif not _is_in_effect(self._variant, name, self._population):
                advice = _ADVICE.get(name, _USUAL_ADVICE)
                self._warnings.add(f"changes {name} after the run has used it, so the change is lost. {advice}")
        sealed.clear()
