"""Linear population size reduction, which L-SHADE, jSO and LSHADE-RSP share."""

from typing import Annotated

from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, about

FINAL_SIZE = 4


class Shrinking(SuccessHistory):
    population_size: Annotated[PopulationSize | None, about("the first N; by default it grows with D")] = None  # type: ignore[assignment]

    opposition_start = 0.75

    def usual_size(self, dimension: int) -> int:
        raise NotImplementedError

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
        self.cut_archive(len(search.population))

    def generation(self, search: Search) -> None:
        super().generation(search)
        self.shrink(search)

    def after_jump(self, search: Search) -> None:
        self.shrink(search)
