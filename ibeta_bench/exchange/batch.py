"""What an import is asked for, and outside results that have been read but not yet stored."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ibeta_bench import limits
from ibeta_bench.arrays import Vector
from ibeta_bench.errors import InputError
from ibeta_bench.suites.catalog import Suite


class Unusable(InputError):
    """A file that holds no runs. Among others it is skipped; alone it is refused."""


MEANS_ONLY = (
    "it holds summaries, such as the best, mean and deviation, and not the runs. The tests need each run's error: "
    "ask its authors for their result files."
)


@dataclass(frozen=True)
class Request:
    source: Path
    into: Path
    label: str | None = None
    suite: Suite | None = None
    dimension: int | None = None
    numbering: str | None = None
    values: str | None = None
    layout: str | None = None
    names: str | None = None
    dry_run: bool = False


@dataclass(frozen=True)
class Scope:
    """The settings that an import may add to. An empty list leaves the choice open."""

    suites: list[Suite]
    dimensions: list[int]
    settings: list[tuple[Suite, int]] = field(default_factory=list)

    def takes(self, suite: Suite | None, dimension: int | None) -> bool:
        """What is not known is no obstacle."""
        if suite and dimension and self.settings:
            return (suite, dimension) in self.settings
        return all(
            not value or not choices or value in choices
            for value, choices in ((suite, self.suites), (dimension, self.dimensions))
        )


class OutsideRun(NamedTuple):
    fev: float
    evaluations: int | None = None
    seconds: float | None = None
    trace: Vector | None = None
    checkpoints: Vector | None = None
    feterm: int | None = None


@dataclass
class OutsideAlgorithm:
    """In one setting."""

    label: str
    suite: Suite | None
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


@dataclass
class Batch:
    algorithms: list[OutsideAlgorithm] = field(default_factory=list)
    skipped: dict[str, list[str]] = field(default_factory=dict)
    """Files, by the reason."""
    notes: dict[str, None] = field(default_factory=dict)
    _places: dict[tuple[str, Suite | None, int | None], OutsideAlgorithm] = field(default_factory=dict)

    def algorithm(
        self, label: str, suite: Suite | None, dimension: int | None, de: str = "", obl: str = ""
    ) -> OutsideAlgorithm:
        if (place := (label.casefold(), suite, dimension)) not in self._places:
            spelt = next((each.label for each in self.algorithms if each.label.casefold() == place[0]), label)
            if len(self.algorithms) >= limits.ALGORITHMS:
                raise InputError(f"it holds more than the limit of {limits.ALGORITHMS:,} algorithms. Import fewer.")
            self._places[place] = OutsideAlgorithm(spelt, suite, dimension, de, obl)
            self.algorithms.append(self._places[place])
        return self._places[place]

    def skip(self, file: object, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(str(file))

    def note(self, text: str) -> None:
        self.notes[text] = None
