"""The facts and competition rules of each suite. Reading them needs no compiler."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from ibeta_bench.errors import InputError
from ibeta_bench.names import choose, plain

LOW, HIGH = -100.0, 100.0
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


def _per_cent(*shares: int) -> Callable[[int, int], list[int]]:
    return lambda _, budget: [max(1, budget * share // 100) for share in shares]


def _geometric(dimension: int, budget: int) -> list[int]:
    """⌊D^(j/5 − 3) B⌋ for j = 0…15, in whole numbers: a float power can fall just short of one."""

    def count(j: int) -> int:
        return bisect_right(range(1, budget + 1), budget**5, key=lambda n: n**5 * dimension ** (15 - j))

    return [max(1, count(j)) for j in range(16)]


@dataclass(frozen=True, eq=False)
class Suite:
    year: int
    optima: tuple[int, ...]
    dimensions: tuple[int, ...]
    groups: dict[str, range]
    checkpoint_rule: Callable[[int, int], list[int]]
    """From the dimension and the budget to the numbers of evaluations at which result files record the error."""
    timed_function: int
    runs: int = RUNS
    budgets: dict[int, int] = field(default_factory=dict)
    """By dimension, where the budget is not 10000·D."""
    has_feterm: bool = False
    """Result files end in a row of FEterm, and write a solved run's error as 1e-8."""
    withdrawn_function: int | None = None
    """The final report drops it, and renumbers the later ones."""

    def budget(self, dimension: int) -> int:
        return self.budgets.get(dimension, BUDGET_PER_DIMENSION * dimension)

    def checkpoints(self, dimension: int, budget: int | None = None) -> list[int]:
        return self.checkpoint_rule(dimension, budget or self.budget(dimension))

    @cached_property
    def checkpoint_count(self) -> int:
        return len(self.checkpoints(self.dimensions[0]))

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
    checkpoint_rule=_per_cent(1, *range(10, 101, 10)),
    timed_function=14,
)
CEC2014 = Suite(
    year=2014,
    optima=tuple(range(100, 3100, 100)),
    dimensions=(10, 20, 30, 50, 100),
    groups={"unimodal": range(1, 4), "multimodal": range(4, 17), "hybrid": range(17, 23), "composition": range(23, 31)},
    checkpoint_rule=_per_cent(1, 2, 3, 5, *range(10, 101, 10)),
    timed_function=18,
)
CEC2017 = Suite(
    year=2017,
    optima=tuple(range(100, 3100, 100)),
    dimensions=(10, 30, 50, 100),
    groups={"unimodal": range(1, 4), "multimodal": range(4, 11), "hybrid": range(11, 21), "composition": range(21, 31)},
    checkpoint_rule=CEC2014.checkpoint_rule,
    timed_function=18,
    withdrawn_function=2,
)
CEC2022 = Suite(
    year=2022,
    optima=(300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700),
    dimensions=(10, 20),
    groups={"unimodal": range(1, 2), "multimodal": range(2, 6), "hybrid": range(6, 9), "composition": range(9, 13)},
    checkpoint_rule=_geometric,
    timed_function=1,
    runs=30,
    budgets={10: 200_000, 20: 1_000_000},
    has_feterm=True,
)
SUITES = {suite.name: suite for suite in (CEC2013, CEC2014, CEC2017, CEC2022)}


def find_suite(name: str) -> Suite:
    """`cec2017`, `CEC 2017`, `cec17` and `2017` are one suite."""
    for suite in SUITES.values():
        if plain(name) in (f"cec{suite.year % 100}", str(suite.year)):
            return suite
    return choose(name, SUITES, "suite")
