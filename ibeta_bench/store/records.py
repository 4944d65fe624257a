"""A setting, an algorithm and a run, as the store keeps them. The fields are the keys of their JSON, or columns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ibeta_bench.arrays import Vector
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.problems.suite import ZERO_BELOW, Member, Suite, ValueSuite
from ibeta_bench.store.naming import setting_folder, setting_title


@dataclass(frozen=True)
class Listed:
    """An algorithm of a config."""

    label: str
    key: str
    de: str | None = None
    """The label of its DE. Format 1 does not have it."""
    family: str = ""
    swept: dict[str, Any] = field(default_factory=dict)
    parent: str = ""
    """The built-in DE that its plug-in subclasses."""
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By kind, as they were used. Older stores have only those of the identity."""
    parent_obl: str = ""

    def __getitem__(self, name: str) -> Any:
        """`Experiment.swept` was released as a list of dicts."""
        return vars(self)[name]


@dataclass(frozen=True)
class StoredSetting:
    """The defaults are those of a setting that holds imports alone."""

    name: str
    suite: str
    dimension: int
    budget: int | None = None
    seed: int | None = None
    functions: list[int] = field(default_factory=list)
    runs: int = 0
    shown_functions: list[int] = field(default_factory=list)
    shown_runs: int = 0
    zero_below: float = ZERO_BELOW
    control: str | None = None
    algorithms: list[Listed] = field(default_factory=list)
    budget_per_dimension: int = 0
    """In place of the budget, where the problems' dimensions differ."""
    members: list[dict[str, Any]] = field(default_factory=list)
    """Of a suite of the user's, so that a report does not need its file."""
    budget_name: str = ""
    """Such as 100*D or 3000, if the config lists several budgets. Tests pool only settings that share it."""

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "StoredSetting":
        return cls(**{**stored, "algorithms": [Listed(**each) for each in stored["algorithms"]]})

    def to_json(self) -> dict[str, Any]:
        listed = [
            {name: value for name, value in vars(each).items() if value or (name, value) == ("de", "")}
            for each in self.algorithms
        ]
        fields = asdict(self) | {"algorithms": listed}
        younger = ("budget_per_dimension", "members", "budget_name")
        return {name: value for name, value in fields.items() if value or name not in younger}

    @property
    def shown_budget(self) -> int | str | None:
        """The evaluations of a run, or a text such as 100*D where the problems' dimensions differ."""
        return f"{self.budget_per_dimension}*D" if self.budget_per_dimension else self.budget

    @property
    def title(self) -> str:
        return setting_title(self.rules, self.dimension, self.shown_budget if self.budget_name else None)

    @property
    def folder_name(self) -> str:
        return setting_folder(self.rules, self.dimension, self.shown_budget if self.budget_name else None)

    @cached_property
    def rules(self) -> Suite:
        """All that analysis and reports know of its problems."""
        if not self.members:
            return SUITES[self.suite]
        return ValueSuite.of([Member(**each) for each in self.members], self.dimension, name=self.suite)


class Identity(dict[str, Any]):
    """All that decided an algorithm's results, or where they came from."""

    @property
    def kind(self) -> Literal["imported", "optimizer", "de"]:
        return "imported" if "imported" in self else "optimizer" if "optimizer" in self else "de"

    @property
    def parts(self) -> dict[str, dict[str, Any]]:
        """By kind: `de` and `obl`, or `optimizer`."""
        return {kind: self[kind] for kind in ("de", "obl", "optimizer") if kind in self}

    @property
    def part_names(self) -> tuple[str, str]:
        """For the columns `de` and `obl`."""
        return (
            (self["optimizer"]["name"], "") if self.kind == "optimizer" else (self["de"]["name"], self["obl"]["name"])
        )

    @property
    def budget(self) -> int | None:
        """None too where it is a multiple of each problem's dimension."""
        return budget if isinstance(budget := self.get("budget"), int) else None

    @property
    def precisions(self) -> dict[str, Any]:
        """The fields of a `Precision` or None, by function."""
        return self.get("precision") or {}

    def changed(self, **fields: Any) -> "Identity":
        return Identity(self | fields)


class Run(NamedTuple):
    """An imported run may lack all that has a default."""

    algorithm: str
    function: int
    run: int
    fev: float
    """∞ where the optimum is unknown or the run is infeasible."""
    evaluations: int | None = None
    seconds: float | None = None
    point: Vector | None = None
    trace: Vector | None = None
    checkpoints: Vector | None = None
    feterm: int | None = None
    value: float | None = None
    violation: float | None = None
    runtimes: Vector | None = None
    """For each of the suite's targets, the evaluation that first reached it, or ∞."""
    target_errors: Vector | None = None
    """The error at the first evaluation, and then at each of those."""
    warnings: tuple[str, ...] = ()
    """They are about the user's code, and are stored with its algorithm and not in its row."""


STORED_FIELDS = Run._fields[:-1]
