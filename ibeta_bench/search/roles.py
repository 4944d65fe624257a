"""What the loop asks of a DE and of an OBL."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.search.guards.hooks import bound_hooks
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, Variant, about


class DE(Variant):
    """A variant of differential evolution. Subclass it and write `generation`."""

    population_size: Annotated[PopulationSize, about("N")] = 100

    opposition_start: ClassVar[float] = 0.0
    """The share of the budget from which opposition runs, unless the OBL's `start` says otherwise."""

    _hook_names: ClassVar[tuple[str, ...]] = ("first_population",)

    @cached_property
    def _hooks(self) -> Any:
        """The methods of `_hook_names`. `self._hooks.mutate(…)` is `self.mutate(…)`, with a check of a user's."""
        return bound_hooks(self)

    def initial_size(self, dimension: int) -> int:
        """Return the size of the first population."""
        return self.population_size

    def _sizes_at(self, dimension: int) -> dict[str, int]:
        """Return the parameters whose defaults follow from the dimension, for a report."""
        return {"population_size": int(self.initial_size(dimension))}

    def first_population(self, search: Search, size: int) -> Matrix:
        """Return points of shape (size, D), drawn uniformly in the box and not yet evaluated."""
        shares = search.rng.random((size, search.dimension))
        return np.minimum(search.low + shares * (search.high - search.low), search.high)

    def start(self, search: Search) -> None:
        """Set up the state of a run. It is called once, after the first population and the jump on it."""

    def generation(self, search: Search) -> None:
        """Build trials, pass them to `search.evaluate`, and update `search.population`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method generation(self, search)")

    def after_jump(self, search: Search) -> None:
        """React to a later jump, which may have replaced and reordered the members."""


class Opposition(Variant):
    """The side of an OBL variant that the loop sees."""

    if TYPE_CHECKING:
        schedule: str

    first_jump = False
    """It is true during the jump on the first population."""

    def start_for(self, hosts_start: float) -> float:
        """Return the share of the budget from which this OBL jumps, given the share that its DE suggests."""
        raise NotImplementedError

    def current_jump_rate(self, search: Search) -> float:
        """Return the chance of a jump in this iteration."""
        raise NotImplementedError

    def jump(self, search: Search) -> None:
        """Make and evaluate opposite points, and update `search.population` without changing its size."""
        raise NotImplementedError
