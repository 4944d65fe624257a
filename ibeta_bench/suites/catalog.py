"""The facts and competition rules of each suite. Reading them needs no compiler."""

from dataclasses import dataclass

from ibeta_bench.errors import InputError
from ibeta_bench.names import choose, plain

LOW, HIGH = -100.0, 100.0
BUDGET_PER_DIMENSION = 10_000
BUDGET_TOLERANCE = 0.02
"""Many programs finish their last generation, so budgets this close count as one."""
RUNS = 51
ZERO_BELOW = 1e-8
TRACE_LENGTH = 100
"""A run keeps its best error at each hundredth of the budget, which takes in every checkpoint."""


def trace_counts(budget: int) -> list[int]:
    """The numbers of evaluations at each hundredth of the budget."""
    return [max(1, budget * k // TRACE_LENGTH) for k in range(1, TRACE_LENGTH + 1)]


@dataclass(frozen=True)
class Suite:
    year: int
    optima: tuple[int, ...]
    dimensions: tuple[int, ...]
    groups: dict[str, range]
    checkpoints: tuple[int, ...]
    """Where result files record the error, in per cent of the budget."""
    timed_function: int

    @property
    def name(self) -> str:
        return f"cec{self.year}"

    @property
    def title(self) -> str:
        return f"CEC {self.year}"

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


CEC2013 = Suite(
    year=2013,
    optima=(*range(-1400, 0, 100), *range(100, 1500, 100)),
    dimensions=(2, 5, *range(10, 101, 10)),
    groups={"unimodal": range(1, 6), "multimodal": range(6, 21), "composition": range(21, 29)},
    checkpoints=(1, *range(10, 101, 10)),
    timed_function=14,
)
CEC2017 = Suite(
    year=2017,
    optima=tuple(range(100, 3100, 100)),
    dimensions=(10, 30, 50, 100),
    groups={"unimodal": range(1, 4), "multimodal": range(4, 11), "hybrid": range(11, 21), "composition": range(21, 31)},
    checkpoints=(1, 2, 3, 5, *range(10, 101, 10)),
    timed_function=18,
)
SUITES = {suite.name: suite for suite in (CEC2013, CEC2017)}


def find_suite(name: str) -> Suite:
    """`cec2017`, `CEC 2017`, `cec17` and `2017` are one suite."""
    for suite in SUITES.values():
        if plain(name) in (f"cec{suite.year % 100}", str(suite.year)):
            return suite
    return choose(name, SUITES, "suite")
