"""DE/rand/1/bin (Storn and Price 1997)."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels.rand1bin import rand1bin_trials
from ibeta_bench.de.parts.assigned import checked_number, checked_share
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import REPAIRS, Repair
from ibeta_bench.search.population import replace_no_worse
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


class Rand1Bin(DE):
    """The mutant is v = x_r1 + F (x_r2 − x_r3), and binomial crossover makes the trial from it.

    A subclass may override `trials`, and may assign `f`, `cr` and `repair` during a run.
    """

    label = "DE/rand/1/bin"
    _hook_names = ("first_population", "trials")

    f: Annotated[float, about("scale factor F", gt=0, le=2)] = 0.5
    cr: Annotated[Share, about("crossover rate CR")] = 0.9
    repair: Annotated[Repair, about("at the box: midpoint, reflect, random or clip")] = "midpoint"

    def start(self, search: Search) -> None:
        """Allocate the crossover mask that all generations use."""
        self._mask = new_masks(1, search.dimension)[0]

    def generation(self, search: Search) -> None:
        """Build and evaluate one trial for each member, which it replaces if it is no worse."""
        population = search.population
        trials = search.points_from(self._hooks.trials)
        values = search.evaluate(trials)
        search.log_successes(values, population.f)
        replace_no_worse(population.x, population.f, trials, values)

    def trials(self, search: Search) -> Matrix:
        """Return one trial for each member, built with the current `f`, `cr` and `repair`."""
        f = checked_number("f", self.f)
        cr = checked_share("cr", self.cr)
        repair = _position_of_repair(self.repair)
        search.log_f_and_cr(f, cr)

        x = search.population.x
        trials = np.empty(x.shape)
        rand1bin_trials(x, f, cr, repair, search.low, search.high, search.stream, self._mask, trials)
        return trials


def _position_of_repair(name: Any) -> int:
    """Return the number by which the kernel knows this repair."""
    try:
        return REPAIRS.index(name)
    except ValueError:
        raise PluginMisuse(f"set repair to {name!r:.40}; it must be one of {', '.join(REPAIRS)}") from None
