"""DE/rand/1/bin (Storn and Price 1997)."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.base import PART_HOOKS, OneTrialEach
from ibeta_bench.de.kernels.rand1bin import rand1bin_trials
from ibeta_bench.de.parts.assigned import checked_number, checked_share
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import REPAIRS, Repair
from ibeta_bench.search.population import replace_no_worse
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


class Rand1Bin(OneTrialEach):
    """The mutant is v = x_r1 + F (x_r2 − x_r3), and binomial crossover makes the trial from it.

    A subclass may override `trials`, and may assign `f`, `cr` and `repair` during a run.
    """

    label = "DE/rand/1/bin"
    _idle_hooks = ("f_and_cr", *PART_HOOKS)

    f: Annotated[float, about("scale factor F", gt=0, le=2)] = 0.5
    cr: Annotated[Share, about("crossover rate CR")] = 0.9
    repair: Annotated[Repair, about("at the box: midpoint, reflect, random or clip")] = "midpoint"

    def start(self, search: Search) -> None:
        """Allocate the crossover mask that all generations use."""
        self._mask = new_masks(1, search.dimension)[0]

    def trials(self, search: Search) -> Matrix:
        """Return one trial for each member, built with the current `f`, `cr` and `repair`."""
        f = checked_number("f", self.f)
        cr = checked_share("cr", self.cr)
        repair = _position_of_repair(self.repair)
        if search.step_log:
            search.step_log.tell(f=f, cr=cr)

        x = search.population.x
        trials = np.empty(x.shape)
        rand1bin_trials(x, f, cr, repair, search.low, search.high, search.stream, self._mask, trials)
        return trials

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        """Replace each member by its trial, if that is no worse."""
        population = search.population
        replace_no_worse(population.x, population.f, trials, values)


def _position_of_repair(name: Any) -> int:
    """Return the number by which the kernel knows this repair."""
    try:
        return REPAIRS.index(name)
    except ValueError:
        raise PluginMisuse(f"set repair to {name!r:.40}; it must be one of {', '.join(REPAIRS)}") from None
