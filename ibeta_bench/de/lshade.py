"""L-SHADE (Tanabe and Fukunaga 2014), with the defaults of their code 1.0.1."""

from typing import Annotated

from ibeta_bench.arrays import Indices
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, Successes, SuccessHistory, lehmer
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, Share, about

FINAL_SIZE = 4


@kernel
def _learn(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    return lehmer(successes.f, successes.f_squared, f), lehmer(successes.cr, successes.cr_squared, TERMINAL)


class LSHADE(SuccessHistory, compiled=True):
    """L-SHADE (Tanabe and Fukunaga 2014): SHADE with linear population size reduction."""

    _learner = _learn
    label = "L-SHADE"
    opposition_start = 0.75

    population_size: Annotated[PopulationSize | None, about("the first N; by default it grows with D")] = None  # type: ignore[assignment]
    archive_rate: ArchiveRate = 1.4
    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = 0.11

    def usual_size(self, dimension: int) -> int:
        return 18 * dimension

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def elite_sizes(self, search: Search) -> Indices:
        return equal_elites(self.p, len(search.population))

    def initial_size(self, dimension: int) -> int:
        return self.population_size or max(FINAL_SIZE, self.usual_size(dimension))

    def start(self, search: Search) -> None:
        super().start(search)
        self.first_size = len(search.population)

    def planned_size(self, progress: float) -> float:
        return self.first_size - (self.first_size - FINAL_SIZE) * progress

    def _steady_until(self, size: int) -> float:
        return (self.first_size - size + 0.5) / (self.first_size - FINAL_SIZE) if size > FINAL_SIZE else 1.0

    def cut_population(self, search: Search, size: int) -> bool:
        """Drop the worst members. Returns whether any went."""
        too_many = size < len(search.population.f)
        if too_many:
            search.population.keep(search.population.ranking()[:size])
        return too_many

    def cut_archive(self, capacity: int) -> None:
        self.archive, self.archive_size = self.archive[:capacity], min(self.archive_size, capacity)

    def shrink(self, search: Search) -> None:
        """Bring the population and the archive down to what the spent budget asks for."""
        if self.cut_population(search, round_half_up(self.planned_size(search.progress))):
            self.after_cut(search)

    def after_cut(self, search: Search) -> None:
        self.cut_archive(int(self.archive_rate * len(search.population)))

    def generation(self, search: Search) -> None:
        super().generation(search)
        self.shrink(search)

    def after_jump(self, search: Search) -> None:
        self.shrink(search)
