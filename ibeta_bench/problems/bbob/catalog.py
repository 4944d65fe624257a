"""The facts of the suite. Reading them needs no `ioh`."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ibeta_bench.errors import InputError
from ibeta_bench.problems.bbob.protocol import TARGETS
from ibeta_bench.problems.suite import Suite

if TYPE_CHECKING:
    from ibeta_bench.problems.problem import BaseProblem


@dataclass(frozen=True, eq=False, kw_only=True)
class BbobSuite(Suite):
    def check_installed(self) -> None:
        if not find_spec("ioh"):
            raise InputError('BBOB comes from the ioh package. Install it with: pip install "ioh>=0.4.2"')

    def problem(self, function: int, dimension: int, instance: int = 1) -> "BaseProblem":
        self.check_installed()
        from ibeta_bench.problems.bbob.problem import BbobProblem

        return BbobProblem(function, dimension, instance)

    def name_of(self, function: int) -> str:
        return f"f{function}"


BBOB = BbobSuite(
    name="bbob",
    title="BBOB",
    seed_key=2009,
    # Each instance has its own.
    optima=(None,) * 24,
    dimensions=(2, 3, 5, 10, 20, 40),
    groups={
        "separable": range(1, 6),
        "moderate": range(6, 10),
        "ill-conditioned": range(10, 15),
        "multimodal": range(15, 20),
        "weakly structured": range(20, 25),
    },
    runs=15,
    targets=TARGETS,
)
