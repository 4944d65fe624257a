"""L-SHADE (Tanabe and Fukunaga 2014), with the defaults of their code 1.0.1.

The generation is in success_history.py, and the reduction of N in shrinking.py.
"""

from typing import Annotated

from ibeta_bench.arrays import Indices
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.shrinking import BETWEEN_GENERATIONS, Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, Successes, lehmer
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.variant import Share, about


@kernel
def _new_cell(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    """Return the weighted Lehmer means of the successful F and CR. If every CR was 0, M_CR becomes terminal."""
    mean_f = lehmer(successes.f, successes.f_squared, otherwise=f)
    mean_cr = lehmer(successes.cr, successes.cr_squared, otherwise=TERMINAL)
    return mean_f, mean_cr


class LSHADE(Shrinking):
    """L-SHADE (Tanabe and Fukunaga 2014): SHADE with linear population size reduction."""

    label = "L-SHADE"
    _memory_rule = _new_cell
    _has_equal_elites = Unchanged("elite_sizes")
    _may_batch_generations = Unchanged(*BETWEEN_GENERATIONS)

    archive_rate: ArchiveRate = 1.4
    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = 0.11

    def usual_size(self, dimension: int) -> int:
        """Return N_init = 18 D."""
        return 18 * dimension

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def elite_sizes(self, search: Search) -> Indices:
        """Let every target draw its pbest from the best max(2, round(pN))."""
        return equal_elites(self.p, len(search.population.f))

    def after_cut(self, search: Search) -> None:
        """Let the archive follow N. The authors' code rounds down here, though not at the start."""
        self.cut_archive(int(self.archive_rate * len(search.population)))
