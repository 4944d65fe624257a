"""The generation loop."""

from contextlib import suppress

import numpy as np

from ibeta_bench.arrays import Vector
from ibeta_bench.errors import PluginError
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator
from ibeta_bench.search.population import Population
from ibeta_bench.search.roles import DE, Opposition
from ibeta_bench.search.state import GuardedSearch, Search
from ibeta_bench.search.variant import Variant

_MOST_IDLE_STEPS = 1000


class _Loop:
    def __init__(
        self, de: DE, obl: Opposition, low: Vector, high: Vector, evaluator: Evaluator, seed: np.random.SeedSequence
    ) -> None:
        self.de, self.obl, self.evaluator = de, obl, evaluator
        self.population = Population(np.empty((0, len(low))), np.empty(0))
        self.opposition_start = obl.start_for(de.opposition_start)

        def view(variant: Variant, own_seed: np.random.SeedSequence) -> Search:
            if variant.built_in:
                return Search(self.population, low, high, evaluator, own_seed)
            guarded = GuardedSearch(self.population, low, high, evaluator, own_seed)
            guarded.plugin = type(variant).__name__
            return guarded

        de_seed, obl_seed = seed.spawn(2)
        self.de_view, self.obl_view = view(de, de_seed), view(obl, obl_seed)

    def start(self) -> None:
        view = self.de_view
        shares = view.rng.random((self.de.initial_size(view.dimension), view.dimension))
        self.population.x = np.minimum(view.low + shares * (view.high - view.low), view.high)
        self.population.f = view.evaluate(self.population.x)
        if self.opposition_start == 0:
            self.jump(first=True)
        self.de.start(view)
        view.check_population()

    def jump(self, first: bool) -> None:
        size = len(self.population)
        self.obl.first_jump = first
        self.obl.jump(self.obl_view)
        self.obl_view.check_population(size)

    def maybe_jump(self) -> bool:
        view = self.obl_view
        if view.progress < self.opposition_start or view.rng.random() >= self.obl.current_jump_rate(view):
            return False
        self.jump(first=False)
        self.de.after_jump(self.de_view)
        self.de_view.check_population()
        return True

    def iterate(self) -> None:
        schedule = self.obl.schedule
        idle_steps = 0
        while idle_steps < _MOST_IDLE_STEPS:
            spent = self.evaluator.spent
            if not (schedule == "instead" and self.maybe_jump()):
                self.de.generation(self.de_view)
                self.de_view.check_population()
                if schedule == "after":
                    self.maybe_jump()
            idle_steps = idle_steps + 1 if self.evaluator.spent == spent else 0
        culprit = self.obl if self.de.built_in else self.de
        raise PluginError(f"plug-in {type(culprit).__name__} never calls search.evaluate, so the run cannot end")


def spend_budget(
    de: DE, obl: Opposition, low: Vector, high: Vector, evaluator: Evaluator, seed: np.random.SeedSequence
) -> None:
    """Run a fresh DE with a fresh OBL until the evaluator's budget is spent. The evaluator holds the result."""
    loop = _Loop(de, obl, low, high, evaluator, seed)
    with suppress(BudgetSpent):
        loop.start()
        loop.iterate()
