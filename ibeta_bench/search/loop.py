"""The loop that joins the generations of a DE with the jumps of an OBL."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import numpy as np

from ibeta_bench import limits
from ibeta_bench.arrays import Vector
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator
from ibeta_bench.search.guards.guarded_search import GuardedSearch
from ibeta_bench.search.guards.places import forgotten_start
from ibeta_bench.search.guards.unused import is_as_shipped
from ibeta_bench.search.guards.users_code import Gate, run_plugin
from ibeta_bench.search.population import Population
from ibeta_bench.search.roles import DE, Opposition
from ibeta_bench.search.state import CompiledEvaluation, Search
from ibeta_bench.search.step_log import StepLog
from ibeta_bench.search.variant import Variant

_MOST_IDLE_STEPS = 1000
Step = Literal["start", "generation", "jump", "iteration"]
Observer = Callable[[Step, Search], None]
"""It is called after each step. An iteration is a generation, a jump, or one and then the other."""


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
        self.de = de
        self.obl = obl
        self.evaluator = evaluator
        self.population = Population(np.empty((0, len(low))), np.empty(0))
        self._low = low
        self._high = high
        self._seed = seed
        self._observers = observers
        self._log = log
        self._gate = Gate(evaluator)
        des_seed, obls_seed = seed.spawn(2)
        self.de_view = self._view_for(de, des_seed)
        self.obl_view = self._view_for(obl, obls_seed)
        self._current_step: Step = "start"
        self._is_jumping = False

    def _view_for(self, variant: Variant, seed: np.random.SeedSequence) -> Search:
        shared = (self.population, self._low, self._high, self.evaluator, seed)
        view = Search(*shared) if is_as_shipped(variant) else GuardedSearch(variant, self._gate, *shared)
        view.step_log = self._log
        return view

    def run(self, first_point: Vector | None = None, in_own_thread: bool = False) -> list[str]:
        """Spend the budget, and return the warnings about the plug-ins."""
        guarded = [view for view in (self.de_view, self.obl_view) if isinstance(view, GuardedSearch)]
        if guarded:
            work = partial(self._spend_budget, first_point)
            run_plugin(work, self._gate, self._culprit, self._seed, in_own_thread)
        else:
            self._spend_budget(first_point)
        self._log_last_step()
        return [warning for view in guarded for warning in view.all_warnings()]

    def _spend_budget(self, first_point: Vector | None) -> None:
        try:
            self._start(first_point)
            self._iterate()
        except BudgetSpent:
            pass
        except AttributeError as error:
            misuse = forgotten_start(self.de, error)
            if misuse:
                raise misuse from error
            raise

    def _start(self, first_point: Vector | None) -> None:
        """Make and evaluate the first population, let the OBL jump on it, and start the DE."""
        view = self.de_view
        size = self.de.initial_size(view.dimension)
        view.seal(self.de, "population_size")
        if not (isinstance(size, int | np.integer) and 1 <= size <= limits.POPULATION):
            raise PluginMisuse(
                f"has the first size {size!r}; it must be a whole number from 1 to {limits.POPULATION:,}"
            )
        self.population.x = self.de._hooks.first_population(view, size).copy()
        if first_point is not None:
            self.population.x[0] = first_point
        self.population.f = view.evaluate(self.population.x)
        self._announce("start")

        self._opposition_start = self.obl.start_for(self.de.opposition_start)
        view.seal(self.de, "opposition_start")
        self.obl_view.seal(self.obl, "start")
        if self._opposition_start == 0:
            self._jump(is_first=True)
            self._announce("jump")

        view.perform(self.de.start)
        if self._log:
            self._log.rows[0] |= self._log.take_values()

    def _iterate(self) -> None:
        """Do generations and jumps until the budget is spent."""
        evaluator = self.evaluator
        is_observed = bool(self._observers or self._log)
        self._allow_compiled_evaluation(is_observed)
        schedule = self.obl.schedule
        self.obl_view.seal(self.obl, "schedule")
        idle_steps = 0
        # The run usually ends with BudgetSpent, but a bare `except:` in a plug-in swallows that.
        while evaluator.spent < evaluator.budget:
            spent_before = evaluator.spent
            has_jumped = schedule == "instead" and self._maybe_jump()
            if not has_jumped:
                self._current_step = "generation"
                self.de_view.perform(self.de.generation)
                if is_observed:
                    self._announce("generation")
                if schedule == "after":
                    self._maybe_jump()
            idle_steps = idle_steps + 1 if evaluator.spent == spent_before else 0
            if idle_steps == _MOST_IDLE_STEPS:
                raise PluginMisuse("never calls search.evaluate, so the run cannot end")
            if is_observed:
                self._announce("iteration")

    def _allow_compiled_evaluation(self, is_observed: bool) -> None:
        problem = self.evaluator.compiled_problem
        if problem is None or self._log:
            return
        # An observer must see every generation, and so must a user's DE, which may hold one of ours inside it.
        must_see_each = is_observed or self.de_view.is_guarded
        quiet_until = 0.0 if must_see_each else self._opposition_start
        self.de_view.allow(CompiledEvaluation(self.evaluator, problem, self._low, self._high, self._gate, quiet_until))

    def _maybe_jump(self) -> bool:
        """Jump with the chance that the OBL gives, and return whether that happened."""
        view = self.obl_view
        if view.progress < self._opposition_start:
            return False
        if view.rng.random() >= self.obl.current_jump_rate(view):
            return False
        self._jump(is_first=False)
        self.de_view.perform(self.de.after_jump)
        self._announce("jump")
        return True

    def _jump(self, is_first: bool) -> None:
        self._current_step = "jump"
        self._is_jumping = True
        self.obl.first_jump = is_first
        self.obl_view.perform(self.obl.jump, keeps_size=True)
        self._is_jumping = False

    def _culprit(self) -> str:
        """Return the name of the plug-in that most likely caused an error."""
        is_obls_fault = self.obl_view.is_guarded and (self._is_jumping or not self.de_view.is_guarded)
        return type(self.obl if is_obls_fault else self.de).__name__

    def _announce(self, step: Step) -> None:
        """Tell the log and the observers that a step has ended."""
        if self._log and step != "iteration":
            self._log.add_row(step, self.population, self._high - self._low, self.evaluator, True)
        for observer in self._observers:
            observer(step, self.de_view)

    def _log_last_step(self) -> None:
        """Add a row for the step that the end of the budget has cut short."""
        log = self._log
        if log and not (log.rows and log.rows[-1]["evaluations"] == self.evaluator.spent):
            log.add_row(self._current_step, self.population, self._high - self._low, self.evaluator, False)
