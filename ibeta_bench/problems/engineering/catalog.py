"""The facts of the suite. Reading them needs no compiler."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ibeta_bench.problems.engineering.designs import DESIGNS
from ibeta_bench.problems.suite import Member, ValueSuite

if TYPE_CHECKING:
    from ibeta_bench.problems.problem import BaseProblem


@dataclass(frozen=True, eq=False, kw_only=True)
class EngineeringSuite(ValueSuite):
    def problem(self, function: int, dimension: int) -> "BaseProblem":
        from ibeta_bench.problems.engineering.problem import EngineeringProblem

        return EngineeringProblem(function)


ENGINEERING = EngineeringSuite.of(
    [Member(each.name, len(each.bounds), each.optimum, k, k) for k, each in enumerate(DESIGNS, 1)],
    name="engineering",
    title="Engineering",
    groups={"constrained": range(1, 7), "unconstrained": range(7, 11)},
)
