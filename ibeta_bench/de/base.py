"""What a DE variant must provide."""

from typing import Annotated, ClassVar

from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, Variant, about


class DE(Variant):
    """Subclass it and write `generation`."""

    population_size: Annotated[PopulationSize, about("N")] = 100

    opposition_start: ClassVar[float] = 0.0
    """The share of the budget from which opposition runs, unless the OBL's `start` says otherwise."""

    def initial_size(self, dimension: int) -> int:
        return self.population_size

    def start(self, search: Search) -> None:
        """Set up state. Called once, after the first population and the jump on it."""

    def generation(self, search: Search) -> None:
        """Build trials, pass them to `search.evaluate`, and update `search.population`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method generation(self, search)")

    def after_jump(self, search: Search) -> None:
        """Called after each later jump, which may have replaced and reordered the members."""
