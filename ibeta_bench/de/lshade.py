"""L-SHADE (Tanabe and Fukunaga 2014), with the defaults of their code 1.0.1."""

from typing import Annotated

from ibeta_bench.arrays import Indices
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, Successes, lehmer
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


@kernel
def _learn(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    return lehmer(successes.f, successes.f_squared, f), lehmer(successes.cr, successes.cr_squared, TERMINAL)


class LSHADE(Shrinking):
    """L-SHADE (Tanabe and Fukunaga 2014): SHADE with linear population size reduction."""

    _learner = _learn
    _steady_until = Shrinking._size_steady_until
    label = "L-SHADE"

    archive_rate: ArchiveRate = 1.4
    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = 0.11

    def usual_size(self, dimension: int) -> int:
        return 18 * dimension

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def after_cut(self, search: Search) -> None:
        self.cut_archive(int(self.archive_rate * len(search.population)))

    def elite_sizes(self, search: Search) -> Indices:
        return equal_elites(self.p, len(search.population.f))
