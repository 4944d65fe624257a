"""The generation that most variants share, with the hooks for changing one."""

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.plugins import legacy
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import Search


class OneTrialEach(DE):
    """Each member meets one trial."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        legacy.keep_hook(cls, "trials")

    def trials(self, search: Search) -> Matrix:
        """Shape (N, D), inside the box and not yet evaluated. Row i competes with member i."""
        raise NotImplementedError

    _trials_hook = trials

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        raise NotImplementedError

    def generation(self, search: Search) -> None:
        trials = search.points_from(self._trials_hook)
        self._settle_contests(search, trials, search.evaluate(trials))


class Adaptive(OneTrialEach):
    """Each trial has an F and a CR of its own, and the variant learns from those that succeed.

    Attributes:
        drawn_f, drawn_cr: this generation's, as `f_and_cr` returned them.
    """

    drawn_f: Vector
    drawn_cr: Vector

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """F and CR for each member, each of shape (N,). The trials use them, and the variant learns from them."""
        raise NotImplementedError
