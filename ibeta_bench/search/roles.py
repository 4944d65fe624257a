"""What the loop asks of a DE and of an OBL."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.search.hooks import Hooks, check_parameter_names
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import PopulationSize, Variant, about


class DE(Variant):
    """Subclass it and write `generation`."""

    population_size: Annotated[PopulationSize, about("N")] = 100

    opposition_start: ClassVar[float] = 0.0
    """The share of the budget from which opposition runs, unless the OBL's `start` says otherwise."""

    _part_hooks: ClassVar[tuple[str, ...]] = ("first_population",)

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        check_parameter_names(self)

    @cached_property
    def _call_hook(self) -> Hooks:
        return Hooks(type(self))

    def initial_size(self, dimension: int) -> int:
        return self.population_size

    def _sizes_at(self, dimension: int) -> dict[str, int]:
        """The parameters whose defaults follow from the dimension."""
        return {"population_size": int(self.initial_size(dimension))}

    def first_population(self, search: Search, size: int) -> Matrix:
        """Shape (size, D), inside the box and not yet evaluated."""
        shares = search.rng.random((size, search.dimension))
        return np.minimum(search.low + shares * (search.high - search.low), search.high)

    def start(self, search: Search) -> None:
        """Set up state. Called once, after the first population and the jump on it."""

    def _uncalled_hooks(self) -> list[str]:
        return list(self._call_hook.uncalled(self))

    def _after_start(self, search: Search) -> None:
        """Called after `start`, and after whatever a subclass adds to it."""
        for name in self._uncalled_hooks():
            search.warn(f"assigns {name}, so it is not called as a hook. Write `def {name}` in the class, or rename it")

    def generation(self, search: Search) -> None:
        """Build trials, pass them to `search.evaluate`, and update `search.population`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method generation(self, search)")

    def after_jump(self, search: Search) -> None:
        """Called after each later jump, which may have replaced and reordered the members."""


class Opposition(Variant):
    """The side of an OBL variant that the loop sees."""

    if TYPE_CHECKING:
        schedule: str

    first_jump = False
    """True during the jump on the first population."""

    def start_for(self, hosts_start: float) -> float:
        """The share of the budget from which it jumps."""
        raise NotImplementedError

    def current_jump_rate(self, search: Search) -> float:
        raise NotImplementedError

    def jump(self, search: Search) -> None:
        raise NotImplementedError
