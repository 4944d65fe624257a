"""What an import is asked for, and outside results that have been read but not yet stored."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ibeta_bench import limits
from ibeta_bench.arrays import Vector
from ibeta_bench.errors import InputError
from ibeta_bench.names import check_label, quoted_all
from ibeta_bench.problems.cec.catalog import CecSuite
from ibeta_bench.store.precision import Precision


class Unusable(InputError):
    """A file that holds no runs. Among others it is skipped; alone it is refused."""


class Unreadable(InputError):
    """A file that may or may not be meant to hold runs. It is skipped, unless that would leave a gap."""


@dataclass(frozen=True)
class Request:
    source: Path
    into: Path
    label: str | None = None
    suite: CecSuite | None = None
    dimension: int | None = None
    numbering: str | None = None
    values: str | None = None
    layout: str | None = None
    names: str | None = None
    dry_run: bool = False
    pattern: str | None = None
    variable: str | None = None
    optima: str | None = None
    csv: str | None = None
    """The table itself, where the source is not a file."""


class Scope(NamedTuple):
    """The settings that an import may add to."""

    suites: list[CecSuite]
    settings: list[tuple[CecSuite, int]]
    is_open: bool = False
    """Whether nothing has narrowed the suites."""

    @property
    def dimensions(self) -> list[int]:
        return sorted({dimension for _, dimension in self.settings})

    def fitting(self, suite: CecSuite | None, dimension: int | None) -> list[tuple[CecSuite, int]]:
        """What is not known is no obstacle."""
        return [(s, d) for s, d in self.settings if suite in (None, s) and dimension in (None, d)]


class OutsideRun(NamedTuple):
    fev: float
    evaluations: int | None = None
    seconds: float | None = None
    trace: Vector | None = None
    checkpoints: Vector | None = None
    feterm: int | None = None


@dataclass(eq=False)
class OutsideAlgorithm:
    """In one setting."""

    label: str
    suite: CecSuite | None
    dimension: int | None
    de: str = ""
    obl: str = ""
    runs: dict[tuple[int, int], OutsideRun] = field(default_factory=dict)
    """By function and run."""
    layouts: dict[str, None] = field(default_factory=dict)
    """How its files were read, in words."""
    numbering: str | None = None
    """What the source itself shows of it: "1-30" for our own tables, "doubtful" for the files of CEC 2024."""
    values: str | None = None
    """Either "errors" or "raw", once that is known."""
    spellings: set[str] = field(default_factory=set)
    precisions: dict[int, Precision | None] = field(default_factory=dict)
    """By function."""


@dataclass
class Batch:
    request: Request
    scope: Scope
    algorithms: dict[tuple[str, CecSuite | None, int | None], OutsideAlgorithm] = field(default_factory=dict)
    remarks: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)
    """Files, by the kind of remark and its text."""
    notes: dict[str, None] = field(default_factory=dict)

    def algorithm(self, label: str, suite: CecSuite | None, dimension: int | None) -> OutsideAlgorithm:
        if (place := ((label := check_label(label)).casefold(), suite, dimension)) not in self.algorithms:
            if len(self.algorithms) >= limits.ALGORITHMS:
                raise InputError(f"it holds more than the limit of {limits.ALGORITHMS:,} algorithms. Import fewer.")
            spelt = next((each.label for other, each in self.algorithms.items() if other[0] == place[0]), label)
            self.algorithms[place] = OutsideAlgorithm(spelt, suite, dimension)
        return self.algorithms[place]

    def remark(self, file: object, kind: str, text: str) -> None:
        self.remarks.setdefault((kind, text), {})[str(file)] = None

    def skip(self, file: object, reason: object) -> None:
        self.remark(file, "Skipped", str(reason))

    def leave_out(self, file: object, noun: str, names: list[str]) -> None:
        if names:
            self.remark(file, "Left out of", f"the {noun}{'s' * (len(set(names)) > 1)} {quoted_all(names)}.")

    def note(self, text: str) -> None:
        self.notes[text] = None
