"""What every suite of problems tells a config, a run and a report. Reading it needs no compiler."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ibeta_bench.errors import InputError

if TYPE_CHECKING:
    from ibeta_bench.problems.problem import BaseProblem

BUDGET_PER_DIMENSION = 10_000
BUDGET_TOLERANCE = 0.02
"""Many programs finish their last generation, so budgets this close count as one."""
RUNS = 51
ZERO_BELOW = 1e-8
TRACE_LENGTH = 100
"""A run keeps its best error at each hundredth of the budget, and at its suite's checkpoints."""


def trace_counts(budget: int) -> list[int]:
    """The numbers of evaluations at each hundredth of the budget."""
    return [max(1, budget * k // TRACE_LENGTH) for k in range(1, TRACE_LENGTH + 1)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Suite(ABC):
    name: str
    title: str
    seed_key: int
    """Keeps the seeds of its runs apart from those of other suites."""
    optima: tuple[int, ...]
    """f*, for each function from 1."""
    dimensions: tuple[int, ...]
    groups: dict[str, range]
    timed_function: int
    runs: int = RUNS
    budgets: dict[int, int] = field(default_factory=dict)
    """By dimension, where the budget is not 10000·D."""
    has_feterm: bool = False
    """Its score counts the evaluations until a run is solved, and its files write a solved run's error as 1e-8."""

    @abstractmethod
    def problem(self, function: int, dimension: int) -> "BaseProblem": ...

    def budget(self, dimension: int) -> int:
        return self.budgets.get(dimension, BUDGET_PER_DIMENSION * dimension)

    def checkpoints(self, dimension: int, budget: int | None = None) -> list[int]:
        """The numbers of evaluations at which a competition records the error."""
        return []

    @property
    def functions(self) -> range:
        return range(1, len(self.optima) + 1)

    def at(self, dimension: int) -> str:
        return f"{self.title} at {dimension}-D"

    def check_dimension(self, dimension: int) -> None:
        if dimension not in self.dimensions:
            nearest = min(self.dimensions, key=lambda valid: abs(valid - dimension))
            choices = ", ".join(map(str, self.dimensions))
            raise InputError(f"{self.title} has no dimension {dimension}. The nearest is {nearest}; it has {choices}.")

    def check_function(self, function: int) -> None:
        if function not in self.functions:
            raise InputError(f"{self.title} has no function {function}. Choose from 1 to {self.functions[-1]}.")
