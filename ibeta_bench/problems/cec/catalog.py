"""The facts and competition rules of each suite. Reading them needs no compiler."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ibeta_bench.names import choose, plain
from ibeta_bench.problems.suite import Suite

if TYPE_CHECKING:
    from ibeta_bench.problems.problem import BaseProblem


def _per_cent(*shares: int) -> Callable[[int, int], list[int]]:
    return lambda _, budget: [max(1, budget * share // 100) for share in shares]


def _geometric(dimension: int, budget: int) -> list[int]:
    """⌊D^(j/5 − 3) B⌋ for j = 0…15, in whole numbers: a float power can fall just short of one."""

    def count(j: int) -> int:
        return bisect_right(range(1, budget + 1), budget**5, key=lambda n: n**5 * dimension ** (15 - j))

    return [max(1, count(j)) for j in range(16)]


@dataclass(frozen=True, eq=False, kw_only=True)
class CecSuite(Suite):
    checkpoint_rule: Callable[[int, int], list[int]]
    """From the dimension and the budget."""
    withdrawn_function: int | None = None
    """The final report drops it, and renumbers the later ones."""

    def problem(self, function: int, dimension: int) -> "BaseProblem":
        from ibeta_bench.problems.cec.problem import CecProblem

        return CecProblem(self, function, dimension)

    def checkpoints(self, dimension: int, budget: int | None = None) -> list[int]:
        return self.checkpoint_rule(dimension, budget or self.budget(dimension))

    @cached_property
    def checkpoint_count(self) -> int:
        return len(self.checkpoints(self.dimensions[0]))


def _suite(year: int, **facts: Any) -> CecSuite:
    return CecSuite(name=f"cec{year}", title=f"CEC {year}", seed_key=year, **facts)


CEC2013 = _suite(
    year=2013,
    optima=(*range(-1400, 0, 100), *range(100, 1500, 100)),
    dimensions=(2, 5, *range(10, 101, 10)),
    groups={"unimodal": range(1, 6), "multimodal": range(6, 21), "composition": range(21, 29)},
    checkpoint_rule=_per_cent(1, *range(10, 101, 10)),
    timed_function=14,
)
CEC2014 = _suite(
    year=2014,
    optima=tuple(range(100, 3100, 100)),
    dimensions=(10, 20, 30, 50, 100),
    groups={"unimodal": range(1, 4), "multimodal": range(4, 17), "hybrid": range(17, 23), "composition": range(23, 31)},
    checkpoint_rule=_per_cent(1, 2, 3, 5, *range(10, 101, 10)),
    timed_function=18,
)
CEC2017 = _suite(
    year=2017,
    optima=tuple(range(100, 3100, 100)),
    dimensions=(10, 30, 50, 100),
    groups={"unimodal": range(1, 4), "multimodal": range(4, 11), "hybrid": range(11, 21), "composition": range(21, 31)},
    checkpoint_rule=CEC2014.checkpoint_rule,
    timed_function=18,
    withdrawn_function=2,
)
CEC2022 = _suite(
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
CEC_SUITES = {suite.name: suite for suite in (CEC2013, CEC2014, CEC2017, CEC2022)}


def short_cec_name(name: str) -> CecSuite | None:
    """`cec2017`, `CEC 2017`, `cec17` and `2017` are one suite."""
    spellings = {word: each for each in CEC_SUITES.values() for word in (f"cec{each.name[-2:]}", each.name[-4:])}
    return spellings.get(plain(name))


def find_cec_suite(name: str) -> CecSuite:
    return short_cec_name(name) or choose(name, CEC_SUITES, "suite", typos_only=True)
