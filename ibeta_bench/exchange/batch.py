"""Outside results that have been read, and not yet stored."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ibeta_bench.arrays import Vector
from ibeta_bench.suites.catalog import Suite


class OutsideRun(NamedTuple):
    fev: float
    evaluations: int | None = None
    seconds: float | None = None
    trace: Vector | None = None


@dataclass
class OutsideAlgorithm:
    de: str = ""
    obl: str = ""
    runs: dict[tuple[int, int], OutsideRun] = field(default_factory=dict)
    """By function and run."""


@dataclass
class Batch:
    suite: Suite | None
    dimension: int | None
    algorithms: dict[str, OutsideAlgorithm] = field(default_factory=dict)
    numbered_as_ours: bool = False
    notes: list[str] = field(default_factory=list)
