"""The generation that most variants share, with the hooks for changing one."""

from inspect import getattr_static, isfunction, ismethod
from typing import ClassVar

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.plugins import legacy
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search

BUILDING = "choose_donors", "mutate", "cross_over", "handle_bounds"
SELECTING = "choose_winners", "update_archive", "update_memory"
PART_HOOKS = *BUILDING, *SELECTING, "next_size"
"""Those of the SHADE family."""


class OneTrialEach(DE):
    """Each member meets one trial."""

    _idle_hooks: ClassVar[tuple[str, ...]] = PART_HOOKS

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        legacy.keep_hook(cls, "trials")

    def trials(self, search: Search) -> Matrix:
        """Shape (N, D), inside the box and not yet evaluated. Row i competes with member i."""
        raise NotImplementedError

    _trials_hook = trials

    def _uncalled_hooks(self) -> list[str]:
        own = getattr_static(self, "trials")
        is_late = (isfunction(own) or ismethod(own)) and own is not getattr_static(self, "_trials_hook")
        return super()._uncalled_hooks() + (["trials"] if is_late else [])

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        raise NotImplementedError

    def generation(self, search: Search) -> None:
        trials = search.points_from(self._trials_hook)
        values = search.evaluate(trials)
        if search.step_log:
            search.step_log.tell(success_rate=values < search.population.f)
        self._settle_contests(search, trials, values)


class Adaptive(OneTrialEach):
    """Each trial has an F and a CR of its own, and the variant learns from those that succeed.

    Attributes:
        drawn_f, drawn_cr: this generation's, as `f_and_cr` returned them.
    """

    drawn_f: Vector
    drawn_cr: Vector
    _run_attributes: ClassVar[tuple[str, ...]] = ("drawn_f", "drawn_cr")

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """F and CR for each member, each of shape (N,). The trials use them, and the variant learns from them."""
        raise NotImplementedError

    def generation(self, search: Search) -> None:
        try:
            OneTrialEach.generation(self, search)
        finally:
            # Afterwards, since `trials` may draw them again.
            if search.step_log:
                search.step_log.tell(f=self.drawn_f, cr=self.drawn_cr)
