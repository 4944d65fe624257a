"""The generation loop."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from ibeta_bench import limits
from ibeta_bench.arrays import Vector
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator
from ibeta_bench.search.guard import GuardedSearch
from ibeta_bench.search.hooks import forgotten_super
from ibeta_bench.search.population import Population
from ibeta_bench.search.roles import DE, Opposition
from ibeta_bench.search.state import Search, Shortcut
from ibeta_bench.search.step_log import StepLog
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
        log: StepLog | None = None,
    ) -> None:
        self._observers, self._log, self._box = observers, log, (low, high)
        self.de, self.obl, self.evaluator, self._seed = de, obl, evaluator, seed
        self.population = Population(np.empty((0, len(low))), np.empty(0))
        self._gate, shared = Gate(evaluator), (self.population, low, high, evaluator)
        self.de_view, self.obl_view = (
            Search(*shared, own_seed) if variant.built_in else GuardedSearch(self._gate, *shared, own_seed)
            for variant, own_seed in zip((de, obl), seed.spawn(2), strict=True)
        )
        self.de_view.step_log = self.obl_view.step_log = log
        self._acting: Variant = de
        self._step: Step = "start"

    def _culprit(self) -> str:
        return type(next(each for each in (self._acting, self.de, self.obl) if not each.built_in)).__name__

    def _start(self, first_point: Vector | None) -> None:
        view = self.de_view
        size = self.de.initial_size(view.dimension)
        if not (isinstance(size, int | np.integer) and 1 <= size <= limits.POPULATION):
            raise PluginMisuse(
                f"has the first size {size!r}; it must be a whole number from 1 to {limits.POPULATION:,}"
            )
        hooks, shape = self.de._call_hook, (size, view.dimension)
        self.population.x = hooks.array("first_population", shape, np.float64, self.de, view, size).copy()
        if first_point is not None:
            self.population.x[0] = first_point
        self.population.f = view.evaluate(self.population.x)
        self._tell("start")
        self._opposition_start = self.obl.start_for(self.de.opposition_start)
        if self._opposition_start == 0:
            self._jump(first=True)
            self._tell("jump")
        view.perform(self.de.start)
        self.de._after_start(view)
        if self._log:
            self._log.rows[0] |= self._log.take_values()

    def _tell(self, step: Step, is_whole: bool = True) -> None:
        if self._log and step != "iteration":
            self._log.add_row(step, self.population, self._box[1] - self._box[0], self.evaluator, is_whole)
        for observer in self._observers if is_whole else ():
            observer(step, self.de_view)

    def _jump(self, first: bool) -> None:
        self._acting, self.obl.first_jump, self._step = self.obl, first, "jump"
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
        evaluator, perform, observed = self.evaluator, self.de_view.perform, self._observers or self._log
        schedule, quiet_until = self.obl.schedule, 0.0 if observed else self._opposition_start
        if evaluator.compiled and not self._log:
            self.de_view.offer(Shortcut(evaluator, *evaluator.compiled, self._box, self._gate, quiet_until))
        instead, after, idle_steps = schedule == "instead", schedule == "after", 0
        # A bare `except:` in a plug-in swallows BudgetSpent.
        while (spent := evaluator.spent) < evaluator.budget:
            if not (instead and self._maybe_jump()):
                self._step = "generation"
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
            try:
                self._start(first_point)
                self._iterate()
            except BudgetSpent:
                pass
            except AttributeError as error:
                if misuse := forgotten_super(self.de, error) or forgotten_super(self.obl, error):
                    raise misuse from error
                raise

        if self.de.built_in and self.obl.built_in:
            work()
        else:
            run_plugin(work, self._gate, self._culprit, self._seed, apart)
        if self._log and not (self._log.rows and self._log.rows[-1]["evaluations"] == self.evaluator.spent):
            self._tell(self._step, is_whole=False)
        return [
            f"plug-in {type(variant).__name__} {slip}"
            for variant, view in ((self.de, self.de_view), (self.obl, self.obl_view))
            if isinstance(view, GuardedSearch)
            for slip in view.slips
        ]
