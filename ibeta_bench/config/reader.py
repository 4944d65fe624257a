"""A checked config."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from ibeta_bench import limits
from ibeta_bench.config.choice import Choice, read_choice
from ibeta_bench.config.document import Node, read_document
from ibeta_bench.errors import InputError
from ibeta_bench.names import check_label, choose, quoted
from ibeta_bench.store.folders import check_name
from ibeta_bench.suites import catalog
from ibeta_bench.suites.catalog import Suite, find_suite
from ibeta_bench.suites.spans import parse_functions
from ibeta_bench.text import real_number, whole_number

T = TypeVar("T")

KEYS = ("name", "suite", "dimension", "functions", "runs", "budget", "seed", "zero_below", "de", "obl", "control")
ENGINE_REVISION = 1
"""Raised when a correction to the functions, the loop or the random numbers changes every variant's results."""


@dataclass(frozen=True)
class Setting:
    """What all runs of an experiment share."""

    suite: str
    dimension: int
    budget: int
    seed: int


@dataclass(frozen=True)
class Algorithm:
    label: str
    de: Choice
    obl: Choice
    setting: Setting

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that decides its results; the label does not."""
        return {**vars(self.setting), "engine": ENGINE_REVISION, "de": self.de.identity(), "obl": self.obl.identity()}

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.identity, sort_keys=True).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Config:
    path: Path
    name: str
    setting: Setting
    functions: tuple[int, ...]
    runs: int
    zero_below: float
    algorithms: tuple[Algorithm, ...]
    control: str
    as_written: "Config | None" = None
    """The config before flags changed its functions or runs."""

    def __post_init__(self) -> None:
        if self.planned_runs > limits.PLANNED_RUNS:
            raise InputError(
                f"{self.path}: runs: algorithms × functions × runs is {self.planned_runs:,}, over the limit of "
                f"{limits.PLANNED_RUNS:,}. Lower runs, or split the experiment."
            )

    @property
    def suite(self) -> Suite:
        return catalog.SUITES[self.setting.suite]

    @property
    def planned_runs(self) -> int:
        return len(self.algorithms) * len(self.functions) * self.runs

    def overridden(self, runs: int | None, functions: str | None) -> "Config":
        try:
            chosen = self.functions if functions is None else tuple(sorted(parse_functions(functions, self.suite)))
        except InputError as error:
            raise InputError(f"--functions: {error}") from error
        return replace(self, runs=runs or self.runs, functions=chosen, as_written=self)

    def resolved(self) -> dict[str, Any]:
        """As the store keeps it."""
        written = self.as_written or self
        return {
            "name": self.name,
            **vars(self.setting),
            "functions": list(self.functions),
            "runs": self.runs,
            # A flag that narrows the work must not hide runs of the config that are already stored.
            "shown_functions": sorted({*self.functions, *written.functions}),
            "shown_runs": max(self.runs, written.runs),
            "zero_below": self.zero_below,
            "control": self.control,
            "algorithms": [{"label": each.label, "key": each.key} for each in self.algorithms],
        }


class _Fields:
    def __init__(self, root: Node) -> None:
        self.root = root
        self.nodes: dict[str, Node] = {}
        if not isinstance(root.value, dict):
            with root.blamed():
                raise InputError("a config is lines of `key: value`. Start with `suite: cec2017` and `dimension: 30`.")
        for key, node in root.value.items():
            with node.blamed():
                self.nodes[choose(key, {key: key for key in KEYS}, "key")] = node

    def node(self, key: str, default: str | None = None) -> Node:
        if key in self.nodes and self.nodes[key].value is not None:
            return self.nodes[key]
        if default is None:
            example = {"suite": "cec2017", "dimension": "30"}[key]
            raise InputError(f"{self.root.path}: {key} is missing. Add a line like `{key}: {example}`.")
        return replace(self.root, value=default)

    def read(self, key: str, parse: Callable[[str], T], default: str | None = None) -> T:
        node = self.node(key, default)
        with node.blamed(key):
            return parse(node.text())

    def entries(self, key: str, default: str) -> list[Node]:
        node = self.node(key, default)
        with node.blamed(key):
            if not 0 < len(node.entries()) <= limits.ALGORITHMS:
                raise InputError(f"the list has {len(node.entries()):,} entries. Give 1 to {limits.ALGORITHMS:,}.")
        return node.entries()


def _label(de: Choice, obl: Choice, several_des: bool, any_opposition: bool) -> str:
    if not any_opposition and not obl.labelled and (several_des or de.labelled):
        return de.label
    return f"{de.label}+{obl.label}" if several_des else obl.label


def _pair(label: str, de: Choice, obl: Choice, setting: Setting) -> Algorithm:
    """Settle the defaults that depend on the dimension or the host, so that spelling one out changes no key."""
    host = de.build()
    if de.parameters["population_size"] is None and not de.plugin:
        de = replace(de, parameters=de.parameters | {"population_size": host.initial_size(setting.dimension)})
    if obl.parameters.get("start", 0) is None:
        obl = replace(obl, parameters=obl.parameters | {"start": host.opposition_start})
    return Algorithm(label, de, obl, setting)


def _algorithms(fields: _Fields, setting: Setting) -> tuple[Algorithm, ...]:
    de_entries, obl_entries = fields.entries("de", "de-rand-1-bin"), fields.entries("obl", "none")
    with obl_entries[0].blamed("obl"):
        if (pairs := len(de_entries) * len(obl_entries)) > limits.ALGORITHMS:
            raise InputError(
                f"de × obl makes {pairs:,} algorithms, over the limit of {limits.ALGORITHMS:,}. List fewer."
            )
    des = [read_choice("de", entry) for entry in de_entries]
    obls = [read_choice("obl", entry) for entry in obl_entries]
    any_opposition = any(obl.name != "none" for obl in obls)
    by_label: dict[str, Algorithm] = {}
    for de, de_entry in zip(des, de_entries, strict=True):
        for obl, obl_entry in zip(obls, obl_entries, strict=True):
            blamed, key = (obl_entry, "obl") if de is des[0] else (de_entry, "de")
            with blamed.blamed(key):
                label = check_label(_label(de, obl, len(des) > 1, any_opposition))
                if label.casefold() in by_label:
                    raise InputError(f"two algorithms have the label {quoted(label)}. Give this one its own `label:`.")
                by_label[label.casefold()] = _pair(label, de, obl, setting)
    return tuple(by_label.values())


def _dimension(text: str, suite: Suite) -> int:
    dimension = whole_number(re.sub(r"(?<=\d)-?[dD]$", "", text))
    suite.check_dimension(dimension)
    return dimension


def _threshold(text: str) -> float:
    if (threshold := real_number(text)) < 0:
        raise InputError(f"{quoted(text)} is too small. The least is 0.")
    return threshold


def load_config(path: Path) -> Config:
    """Raises `InputError`, naming the file and the line, for anything wrong in it. Runs the plug-ins that it names."""
    fields = _Fields(read_document(path))
    suite = fields.read("suite", find_suite)
    dimension = fields.read("dimension", lambda text: _dimension(text, suite))
    usual_budget = str(catalog.BUDGET_PER_DIMENSION * dimension)
    budget = fields.read("budget", lambda text: whole_number(text, 1, limits.BUDGET), usual_budget)
    seed = fields.read("seed", lambda text: whole_number(text, 0, limits.SEED), "1")
    setting = Setting(suite.name, dimension, budget, seed)
    functions: set[int] = set()
    for entry in fields.entries("functions", "all"):
        with entry.blamed("functions"):
            functions |= parse_functions(entry.text(), suite)
    name = fields.read("name", check_name, path.stem)
    runs = fields.read("runs", lambda text: whole_number(text, 1, limits.RUNS), str(catalog.RUNS))
    zero_below = fields.read("zero_below", _threshold, str(catalog.ZERO_BELOW))
    algorithms = _algorithms(fields, setting)
    labels = {each.label: each.label for each in algorithms}
    control = fields.read("control", lambda text: choose(check_label(text), labels, "label"), algorithms[0].label)
    return Config(path, name, setting, tuple(sorted(functions)), runs, zero_below, algorithms, control)
