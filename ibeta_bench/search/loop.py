"""The generation loop."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from ibeta_bench import limits
from ibeta_bench.arrays import Vector
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator
from ibeta_bench.search.guard import GuardedSearch
from ibeta_bench.search.population import Population
from ibeta_bench.search.roles import DE, Opposition
from ibeta_bench.search.state import Search, Shortcut
from ibeta_bench.search.users_code import Gate, run_plugin
from ibeta_bench.search.variant import Variant

_MOST_IDLE_STEPS = 1000
Step = Literal["start", "generation", "jump", "iteration"]
Observer = Callable[[Step, Search], None]
"""Called after each step. An iteration is a generation, a jump, or one and then the other."""


class Loop:
    """One run of a fresh DE with a fresh OBL. The evaluator holds the result."""

    def __init__(
        self,
        de: DE,
        obl: Opposition,
        low: Vector,
        high: Vector,
        evaluator: Evaluator,
        seed: np.random.SeedSequence,
        observers: Sequence[Observer] = (),
    ) -> None:
        self._observers = observers
        self.de, self.obl, self.evaluator, self._seed = de, obl, evaluator, seed
        self.population = Population(np.empty((0, len(low))), np.empty(0))
        self._gate, shared = Gate(evaluator), (self.population, low, high, evaluator)
        self.de_view, self.obl_view = (
            Search(*shared, own_seed) if variant.built_in else GuardedSearch(self._gate, *shared, own_seed)
            for variant, own_seed in zip((de, obl), seed.spawn(2), strict=True)
        )
        self._acting: Variant = de

    def _culprit(self) -> str:
        return type(next(each for each in (self._acting, self.de, self.obl) if not each.built_in)).__name__

    def _start(self, first_point: Vector | None) -> None:
        view = self.de_view
        size = self.de.initial_size(view.dimension)
        if not (isinstance(size, int | np.integer) and 1 <= size <= limits.POPULATION):
            raise PluginMisuse(
                f"has the first size {size!r}; it must be a whole number from 1 to {limits.POPULATION:,}"
            )
        shares = view.rng.random((size, view.dimension))
        self.population.x = np.minimum(view.low + shares * (view.high - view.low), view.high)
        if first_point is not None:
            self.population.x[0] = first_point
        self.population.f = view.evaluate(self.population.x)
        self._opposition_start = self.obl.start_for(self.de.opposition_start)
        if self._opposition_start == 0:
            self._jump(first=True)
        view.perform(self.de.start)
        self._tell("start")

    def _tell(self, step: Step) -> None:
        for observer in self._observers:
            observer(step, self.de_view)

    def _jump(self, first: bool) -> None:
        self._acting, self.obl.first_jump = self.obl, first
        self.obl_view.perform(self.obl.jump, keeps_size=True)
        self._acting = self.de

    def _maybe_jump(self) -> bool:
        view = self.obl_view
        if view.progress < self._opposition_start or view.rng.random() >= self.obl.current_jump_rate(view):
            return False
        self._jump(first=False)
        self.de_view.perform(self.de.after_jump)
        self._tell("jump")
        return True

    def _iterate(self) -> None:
        evaluator, perform, observed = self.evaluator, self.de_view.perform, self._observers
        schedule, quiet_until = self.obl.schedule, 0.0 if observed else self._opposition_start
        if evaluator.compiled and self.de.built_in:
            self.de_view.shortcut = Shortcut(evaluator, *evaluator.compiled, quiet_until)
        instead, after, idle_steps = schedule == "instead", schedule == "after", 0
        # A bare `except:` in a plug-in swallows BudgetSpent.
        while (spent := evaluator.spent) < evaluator.budget:
            if not (instead and self._maybe_jump()):
                perform(self.de.generation)
                if observed:
                    self._tell("generation")
                if after:
                    self._maybe_jump()
            idle_steps = idle_steps + 1 if evaluator.spent == spent else 0
            if idle_steps == _MOST_IDLE_STEPS:
                raise PluginMisuse("never calls search.evaluate, so the run cannot end")
            if observed:
                self._tell("iteration")

    def run(self, first_point: Vector | None = None, apart: bool = False) -> list[str]:
        """Spend the budget. Returns warnings about the plug-ins."""

        def work() -> None:
            with suppress(BudgetSpent):
                self._start(first_point)
                self._iterate()

        if self.de.built_in and self.obl.built_in:
            work()
        else:
            run_plugin(work, self._gate, self._culprit, self._seed, apart)
        return [
            f"plug-in {type(variant).__name__} {slip}"
            for variant, view in ((self.de, self.de_view), (self.obl, self.obl_view))
            if isinstance(view, GuardedSearch)
            for slip in view.slips
        ]
