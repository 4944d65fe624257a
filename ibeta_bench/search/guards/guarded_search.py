"""The view of a user's variant, which is held to the rules of the search."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ibeta_bench.arrays import Flags, Matrix, Vector, plain_floats
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.guards.points import as_drawn, is_sound, one_each, points_in_box
from ibeta_bench.search.guards.stale_values import STALE_VALUES, Evaluated, has_stale_value
from ibeta_bench.search.guards.unused import Seals, unused_assignments
from ibeta_bench.search.guards.users_code import Gate
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import CompiledEvaluation, Search
from ibeta_bench.search.steps import changed_steps
from ibeta_bench.search.variant import Variant

# An audit costs as much as a whole built-in generation, so only some steps get one.
_FIRST_STEPS_AUDITED = 50
_THEN_ONE_IN = 11
_NOTHING = object()
_STEPS_BEFORE_THE_LOOP = {"initial_size", "usual_size", "first_population", "start", "new_memory"}
_STEPS_INSIDE_POINTS_FROM = {"trials", "choose_donors", "mutate", "cross_over", "handle_bounds"}


def _one_of_each_kind_first(warnings: set[str]) -> list[str]:
    """Sort the warnings, and put those last that differ from an earlier one only in numbers. Only some are stored."""
    first_of_kind: dict[str, str] = {}
    for warning in sorted(warnings):
        first_of_kind.setdefault(re.sub(r"[-+.e]*\d+", "", warning), warning)
    return [*first_of_kind.values(), *sorted(warnings.difference(first_of_kind.values()))]


class _Steps:
    """How many steps a variant has done, and what the present one needs."""

    def __init__(self) -> None:
        self.count = 0
        self.is_audited = True
        self.may_edit_population = True
        self.settled_f: Any = _NOTHING
        self.settled_cr: Any = _NOTHING


class GuardedSearch(Search):
    """It checks all that a user's variant hands over. `warnings` has what is allowed, but most likely a mistake."""

    is_guarded = True

    def __init__(
        self,
        variant: Variant,
        gate: Gate,
        population: Population,
        low: Vector,
        high: Vector,
        evaluator: Evaluator,
        seed: np.random.SeedSequence,
    ) -> None:
        self._variant = variant
        self._gate = gate
        # Whatever the variant does to its own copy of the box, its points are held to the true one.
        self._true_low = low
        self._true_high = high
        self._steps = _Steps()
        self._open_notes: list[list[Evaluated]] = []
        self.warnings: set[str] = set()
        self._seals = Seals(variant, population, self.warnings)
        super().__init__(population, low.copy(), high.copy(), evaluator, seed)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("population", "stream") and getattr(self, name, value) is not value:
            raise PluginMisuse(f"replaced search.{name}, which the run relies on. Change what it holds instead")
        if name in ("low", "high"):
            value = plain_floats(value)
            if value.shape != self._true_low.shape:
                raise PluginMisuse(f"gave search.{name} the shape {value.shape}; it must be {self._true_low.shape}")
        if name == "evaluate":
            # The variant wants to see every evaluation, and may return other values.
            self._steps.may_edit_population = True
            self._compiled_evaluation = None
        super().__setattr__(name, value)

    def allow(self, compiled_evaluation: CompiledEvaluation) -> None:
        if "evaluate" not in vars(self):
            super().allow(compiled_evaluation)

    def compiled_evaluation(self) -> CompiledEvaluation | None:
        return None if self._open_notes else super().compiled_evaluation()

    def evaluate(self, points: Matrix) -> Vector:
        with self._gate:
            values = self._evaluator.evaluate_if_inside(points, self._true_low, self._true_high)
            if values is None:
                points = points_in_box(points, self._true_low, self._true_high)
                values = self._evaluator.evaluate(points) if len(points) else np.empty(0)
        for notes in self._open_notes:
            notes.append(Evaluated(points.copy(), values.copy()))
        return values

    @contextmanager
    def noting_evaluations(self) -> Iterator[list[Evaluated]]:
        """Give a list that gathers every batch which is evaluated meanwhile."""
        notes: list[Evaluated] = []
        self._open_notes.append(notes)
        try:
            yield notes
        finally:
            self._open_notes.pop()

    def perform(self, step: Callable[[Search], None], keeps_size: bool = False) -> None:
        steps = self._steps
        steps.count += 1
        steps.is_audited = steps.count <= _FIRST_STEPS_AUDITED or steps.count % _THEN_ONE_IN == 0
        if not steps.may_edit_population:
            step(self)
            return
        size = len(self.population.f) if keeps_size else None
        if steps.is_audited and STALE_VALUES not in self.warnings:
            self._perform_with_audit(step, size)
        else:
            step(self)
            self.check_population(size)
        if steps.count == 1:
            steps.may_edit_population = self._may_edit_population()

    def _may_edit_population(self) -> bool:
        """Return whether the user's code runs in later steps outside `points_from`, which has checks of its own."""
        if "trials" not in self._variant._hook_names or "evaluate" in vars(self):
            return True
        return bool(changed_steps(self._variant) - _STEPS_BEFORE_THE_LOOP - _STEPS_INSIDE_POINTS_FROM)

    def _perform_with_audit(self, step: Callable[[Search], None], size: int | None) -> None:
        population = self.population
        self.check_population()
        before = Evaluated(population.x.copy(), population.f.copy())
        with self.noting_evaluations() as since:
            step(self)
        self.check_population(size)
        if has_stale_value(before, since, population.x, population.f):
            self.warn(STALE_VALUES)

    def warn(self, warning: str) -> None:
        self.warnings.add(str(warning))

    def all_warnings(self) -> list[str]:
        """Return the warnings of a run that has ended. Each names the plug-in."""
        self._seals.check(self._seals.draws)
        self._seals.check(self._seals.settings)
        self.warnings.update(unused_assignments(self._variant))
        return [
            f"plug-in {type(self._variant).__name__} {warning}" for warning in _one_of_each_kind_first(self.warnings)
        ]

    def points_from(self, hook: Callable[[Search], Matrix]) -> Matrix:
        """Whether the points are in the box is seen when they are evaluated."""
        population = self.population
        if type(population.x) is not np.ndarray:
            population.settle()
        members = population.x
        values = population.f
        members_before = members.tobytes()

        returned = hook(self)

        if population.x is not members or population.f is not values or members.tobytes() != members_before:
            self.check_members(members_before)
            self.check_population()
        points = plain_floats(returned)
        if points.shape != members.shape:
            points_in_box(returned, self._true_low, self._true_high, len(members))
        # A view of the members would change while it is read.
        return points if points.base is None and points is not population.x else points.copy()

    def per_member(self, numbers: Any, name: str = "F or CR") -> Vector:
        return one_each(numbers, len(self.population.f), name)

    def settle_draws(self, variant: Any) -> None:
        steps = self._steps
        if variant.drawn_f is steps.settled_f and variant.drawn_cr is steps.settled_cr:
            return
        size = len(self.population.f)
        steps.settled_f = variant.drawn_f = as_drawn(variant.drawn_f, size, "self.drawn_f")
        steps.settled_cr = variant.drawn_cr = as_drawn(variant.drawn_cr, size, "self.drawn_cr")

    def check_population(self, size: int | None = None) -> None:
        population = self.population
        population.settle()
        has_size = size is None or size == len(population.f)
        if has_size and is_sound(population.x, population.f, self._true_low, self._true_high):
            return
        if len(population.f) == 0:
            raise PluginMisuse("left a population without members")
        points_in_box(population.x, self._true_low, self._true_high, size)
        population.f[np.isnan(population.f)] = np.inf

    def members_now(self) -> bytes:
        return np.asarray(self.population.x).tobytes()

    def check_members(self, before: bytes, which: Flags | None = None) -> None:
        members = np.asarray(self.population.x)
        if members.tobytes() == before:
            return
        if which is None:
            raise PluginMisuse("changed the members in place. Work on a copy of population.x")
        old_members = np.frombuffer(before).reshape(-1, self.dimension)
        if members.shape != old_members.shape or (members != old_members)[which].any():
            raise PluginMisuse(
                "reordered, added, dropped or moved members during a selection, so the winning trials would replace "
                "the wrong members. Override generation, and change the population after super().generation(search)"
            )

    def seal(self, variant: Any, *names: str) -> None:
        if self._steps.is_audited and variant is self._variant:
            for name in names:
                self._seals.add(name)

    def set_draws(self, variant: Any, f: Vector, cr: Vector) -> None:
        if self._steps.is_audited and variant is self._variant:
            self._seals.check_replaced(drawn_f=f, drawn_cr=cr)
        self._steps.settled_f = variant.drawn_f = f
        self._steps.settled_cr = variant.drawn_cr = cr

    def unseal_draws(self, variant: Any) -> None:
        if variant is self._variant and (self._seals.draws or self._steps.is_audited):
            self._seals.check(self._seals.draws)
            self._seals.note_old_draws()
