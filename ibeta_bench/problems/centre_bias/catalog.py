"""The facts of the suite. Reading them needs no compiler."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ibeta_bench.errors import InputError
from ibeta_bench.problems.centre_bias.groups import FORMULAS, GROUPS
from ibeta_bench.problems.suite import Suite

if TYPE_CHECKING:
    from ibeta_bench.problems.problem import BaseProblem

_BUDGET = 50_000


@dataclass(frozen=True, eq=False, kw_only=True)
class CentreBiasSuite(Suite):
    def problem(self, function: int, dimension: int) -> "BaseProblem":
        from ibeta_bench.problems.centre_bias.problem import CentreBiasProblem

        return CentreBiasProblem(function, dimension)

    def budget(self, dimension: int) -> int:
        return _BUDGET

    def describe_budget(self) -> str:
        return f"{_BUDGET:,}"

    def describe_dimensions(self) -> str:
        return f"{self.dimensions[0]} to {self.dimensions[-1]}"

    def check_dimension(self, dimension: int) -> None:
        if dimension not in self.dimensions:
            raise InputError(f"{self.title} has no dimension {dimension}. Choose from {self.describe_dimensions()}.")


CENTRE_BIAS = CentreBiasSuite(
    name="centre-bias",
    title="Centre bias",
    seed_key=1999,
    optima=(0.0,) * (3 * FORMULAS),
    dimensions=tuple(range(2, 101)),
    groups=GROUPS,
    runs=20,
)


def comparable_formulas(functions: set[int], group: str) -> list[int]:
    """Return the centred functions among these whose moved form in this group is among them too."""
    distance = CENTRE_BIAS.groups[group].start - 1
    return [centred for centred in CENTRE_BIAS.groups["centred"] if {centred, centred + distance} <= functions]


def note_on_lacking_groups(functions: set[int]) -> str:
    """Return a sentence on the figures that these functions cannot give. It is empty if they give both."""
    lacking = [group for group in ("near", "far") if not comparable_formulas(functions, group)]
    if not lacking:
        return ""
    spans = {group: f"F{members[0]}-F{members[-1]}" for group, members in CENTRE_BIAS.groups.items()}
    moved = " and ".join(f"{group} ({spans[group]})" for group in lacking)
    return (
        f"There is no figure of centre bias for {' or '.join(lacking)}. It needs the same functions in the groups "
        f"centred ({spans['centred']}) and {moved}."
    )
