"""JADE (Zhang and Sanderson 2009). Its formulas are in parts/jade.py, since EDEV uses them too."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.de.parts.assigned import checked_share
from ibeta_bench.de.parts.jade import ELITE_SHARE, LEARNING_RATE, JadePart
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


class JADE(DE):
    """JADE builds trials by current-to-pbest/1/bin, and draws F and CR around means that follow the successes.

    A subclass may override `trials` and `f_and_cr`, and may assign `p` and `c` during a run.
    """

    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = ELITE_SHARE
    c: Annotated[Share, about("learning rate of the means of F and CR")] = LEARNING_RATE

    # What a hook may read: the draws of this generation.
    drawn_f: Vector
    drawn_cr: Vector

    _run_attributes = ("drawn_f", "drawn_cr")
    _hook_names = ("first_population", "trials")

    def start(self, search: Search) -> None:
        """Begin with μ_F = μ_CR = 0.5, and with an empty archive that can hold N points."""
        self._part = JadePart(len(search.population), search.dimension)

    def generation(self, search: Search) -> None:
        """Draw F and CR, then build, evaluate and select the trials."""
        search.unseal_draws(self)
        f, cr = self.f_and_cr(search)
        search.set_draws(self, search.per_member(f), search.per_member(cr))
        trials = search.points_from(self._hooks.trials)
        search.log_f_and_cr(self.drawn_f, self.drawn_cr)
        values = search.evaluate(trials)
        search.log_successes(values, search.population.f)
        self._select_survivors(search, trials, values)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """Return an F from Cauchy(μ_F, 0.1) and a CR from Normal(μ_CR, 0.1) for each member."""
        return self._part.draw(search, len(search.population))

    def trials(self, search: Search) -> Matrix:
        """Return one trial for each member, from the mutant v = x_i + F (x_pbest − x_i) + F (x_r1 − x_r2)."""
        self._part.p = checked_share("p", self.p)
        trials = np.empty(search.population.x.shape)
        everyone = np.arange(len(trials))
        search.settle_draws(self)
        self._part.build(search, everyone, self.drawn_f, self.drawn_cr, trials)
        return trials

    def _select_survivors(self, search: Search, trials: Matrix, values: Vector) -> None:
        """Replace each member whose trial is strictly better, and update the archive and the means."""
        self._part.c = checked_share("c", self.c)
        search.settle_draws(self)
        search.seal(self, "drawn_f", "drawn_cr")
        self._part.drawn = (self.drawn_f, self.drawn_cr)
        everyone = np.arange(len(search.population))
        self._part.select(search, everyone, trials, values)
