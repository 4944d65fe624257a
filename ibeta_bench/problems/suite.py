"""What every suite of problems tells a config, a run and a report. Reading it needs no compiler."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from ibeta_bench.errors import InputError
from ibeta_bench.names import choose

if TYPE_CHECKING:
    from ibeta_bench.problems.problem import BaseProblem

BUDGET_PER_DIMENSION = 10_000
BUDGET_TOLERANCE = 0.02
"""Many programs finish their last generation, so budgets this close count as one."""
RUNS = 51
ZERO_BELOW = 1e-8
MIXED = 0
"""The dimension of a setting whose problems each have their own."""
TRACE_LENGTH = 100
"""A run keeps its best error at each hundredth of the budget, and at its suite's checkpoints."""


def trace_counts(budget: int) -> list[int]:
    """The numbers of evaluations at each hundredth of the budget."""
    return [max(1, budget * k // TRACE_LENGTH) for k in range(1, TRACE_LENGTH + 1)]


def beats_optimum(value: float, optimum: float | None) -> bool:
    """By more than rounding, in the stated optimum's tenth digit."""
    return optimum is not None and value < optimum - 1e-9 * (abs(optimum) or 1e-3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Suite:
    name: str
    title: str
    seed_key: int
    """Keeps the seeds of its runs apart from those of other suites."""
    optima: tuple[Any, ...]
    """f*, for each function from 1; None where it has no single known one."""
    dimensions: tuple[int, ...]
    groups: dict[str, range]
    timed_function: int = 0
    """The one of the complexity table, if it has that table."""
    runs: int = RUNS
    budgets: dict[int, int] = field(default_factory=dict)
    """By dimension, where the budget is not 10000·D."""
    has_feterm: bool = False
    """Its score counts the evaluations until a run is solved, and its files write a solved run's error as 1e-8."""
    targets: tuple[float, ...] = ()
    """The errors for which a run records its runtimes."""

    def problem(self, function: int, dimension: int) -> "BaseProblem":
        raise NotImplementedError

    def check_installed(self) -> None:
        """Refuse, if its problems need a package that is missing."""

    def name_of(self, function: int) -> str:
        return f"F{function}"

    def dimension_of(self, function: int, dimension: int) -> int:
        """Of a problem in a setting of this dimension."""
        return dimension

    def stored_as(self, function: int) -> int:
        """The number under which the store keeps its runs."""
        return function

    def seeded_as(self, function: int) -> int:
        return function

    def budget(self, dimension: int) -> int:
        """With mixed dimensions, it is that for each coordinate."""
        return self.budgets.get(dimension, BUDGET_PER_DIMENSION * (dimension or 1))

    def describe_budget(self) -> str:
        """Return the rule for the budget in a few words."""
        return ", ".join(f"{budget:,} at {each}-D" for each, budget in self.budgets.items()) or "10,000 x D"

    def describe_dimensions(self) -> str:
        """Return the dimensions that the suite has, as a reader would list them."""
        return ", ".join(map(str, self.dimensions))

    def checkpoints(self, dimension: int, budget: int | None = None) -> list[int]:
        """The numbers of evaluations at which a competition records the error."""
        return []

    @property
    def functions(self) -> range:
        return range(1, len(self.optima) + 1)

    def at(self, dimension: int) -> str:
        return f"{self.title} at {dimension}-D" if dimension else self.title

    def check_dimension(self, dimension: int) -> None:
        if dimension not in self.dimensions:
            nearest = min(self.dimensions, key=lambda valid: abs(valid - dimension))
            choices = self.describe_dimensions()
            raise InputError(f"{self.title} has no dimension {dimension}. The nearest is {nearest}; it has {choices}.")

    def check_function(self, function: int) -> None:
        if function not in self.functions:
            raise InputError(f"{self.title} has no function {function}. Choose from 1 to {self.functions[-1]}.")


class Member(NamedTuple):
    """What a report must know of a problem that has a name."""

    name: str
    dimension: int
    optimum: float | None
    stored_as: int
    seeded_as: int


@dataclass(frozen=True, eq=False, kw_only=True)
class ValueSuite(Suite):
    """Its problems have names, and its tables show values instead of errors."""

    members: tuple[Member, ...]

    @classmethod
    def of(cls, members: Sequence[Member], dimension: int = MIXED, **facts: Any) -> Self:
        usual = {"title": facts["name"], "groups": {"problems": range(1, len(members) + 1)}, "runs": 25, "seed_key": 1}
        optima = tuple(each.optimum for each in members)
        return cls(members=tuple(members), optima=optima, dimensions=(dimension,), **usual | facts)

    def name_of(self, function: int) -> str:
        return self.members[function - 1].name

    def number_of(self, name: str) -> int:
        return choose(name, {self.name_of(function): function for function in self.functions}, "problem")

    def dimension_of(self, function: int, dimension: int) -> int:
        return self.members[function - 1].dimension

    def stored_as(self, function: int) -> int:
        return self.members[function - 1].stored_as

    def seeded_as(self, function: int) -> int:
        return self.members[function - 1].seeded_as
