"""From a YAML document to a checked config."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ibeta_bench import limits
from ibeta_bench.config import lineup
from ibeta_bench.config.algorithm import Setting
from ibeta_bench.config.document import Node, document_of, read_document
from ibeta_bench.config.model import Config, SettingConfig, functions_of
from ibeta_bench.errors import InputError
from ibeta_bench.names import choose, choose_label, plain, quoted
from ibeta_bench.problems.registry import find_suite
from ibeta_bench.problems.spans import parse_functions
from ibeta_bench.problems.suite import ZERO_BELOW, Suite
from ibeta_bench.store.folders import check_name
from ibeta_bench.text import real_number, whole_number

T = TypeVar("T")

KEYS = (
    "name",
    "suite",
    "dimension",
    "functions",
    "runs",
    "budget",
    "seed",
    "zero_below",
    "de",
    "obl",
    "algorithms",
    "control",
)


class _Fields:
    def __init__(self, root: Node) -> None:
        self.root = root
        self.nodes: dict[str, Node] = {}
        if not isinstance(root.value, dict):
            with root.blamed():
                raise InputError("a config is lines of `key: value`. Start with `suite: cec2017` and `dimension: 30`.")
        for key, node in root.value.items():
            with node.blamed():
                if plain(key) == "optimizer":
                    raise InputError("an optimizer is an entry of `algorithms`: [{optimizer: mine.py:function}, jso].")
                self.nodes[choose(key, {key: key for key in KEYS}, "key")] = node

    def has(self, key: str) -> bool:
        return key in self.nodes and self.nodes[key].value is not None

    def node(self, key: str, default: str | None = None) -> Node:
        if self.has(key):
            return self.nodes[key]
        if default is None:
            example = {"suite": "cec2017", "dimension": "30"}[key]
            raise InputError(f"{self.root.path}: {key} is missing. Add a line like `{key}: {example}`.")
        return replace(self.root, value=default)

    def read(self, key: str, parse: Callable[[str], T], default: str | None = None) -> T:
        node = self.node(key, default)
        with node.blamed(key):
            return parse(node.text())

    def entries(self, key: str, default: str | None = None) -> list[Node]:
        node = self.node(key, default)
        with node.blamed(key):
            if not 0 < len(node.entries()) <= limits.ALGORITHMS:
                raise InputError(f"the list has {len(node.entries()):,} entries. Give 1 to {limits.ALGORITHMS:,}.")
        return node.entries()

    def each(self, key: str, parse: Callable[[str], T], default: str | None = None) -> list[T]:
        """The entries of a list, or its one value."""
        values = []
        for entry in self.entries(key, default):
            with entry.blamed(key):
                values.append(parse(entry.text()))
        return values

    def whole(self, key: str, most: int) -> int | None:
        return self.read(key, lambda text: whole_number(text, 1, most)) if self.has(key) else None


def _dimension(text: str, suites: list[Suite]) -> int:
    dimension = whole_number(re.sub(r"(?<=\d)-?[dD]$", "", text))
    if len(suites) == 1:
        suites[0].check_dimension(dimension)
    if not any(dimension in suite.dimensions for suite in suites):
        choices = ", ".join(map(str, sorted({each for suite in suites for each in suite.dimensions})))
        raise InputError(f"none of the suites has dimension {dimension}. Choose from {choices}.")
    return dimension


def _places(fields: _Fields) -> list[tuple[Suite, int]]:
    """Each suite, at the listed dimensions that it has."""
    suites = list(dict.fromkeys(fields.each("suite", find_suite)))
    dimensions = list(dict.fromkeys(fields.each("dimension", lambda text: _dimension(text, suites))))
    with fields.node("dimension").blamed("dimension"):
        for suite in suites:
            if not set(dimensions) & set(suite.dimensions):
                choices = ", ".join(map(str, suite.dimensions))
                raise InputError(f"{suite.title} has none of these. Add one of {choices}, or drop the suite.")
    return [(suite, dimension) for suite in suites for dimension in dimensions if dimension in suite.dimensions]


def _families(fields: _Fields) -> list[lineup.Family]:
    if not fields.has("algorithms"):
        return lineup.paired(fields.entries("de", "de-rand-1-bin"), fields.entries("obl", "none"))
    for key in filter(fields.has, ("de", "obl")):
        with fields.node(key).blamed(key):
            raise InputError(f"`algorithms` already says what is compared. Remove `{key}`, or `algorithms`.")
    return lineup.listed(fields.entries("algorithms"))


def _threshold(text: str) -> float:
    if (threshold := real_number(text)) < 0:
        raise InputError(f"{quoted(text)} is too small. The least is 0.")
    return threshold


def _checked(root: Node, name: str) -> Config:
    fields = _Fields(root)
    places = _places(fields)
    budget, runs = fields.whole("budget", limits.BUDGET), fields.whole("runs", limits.RUNS)
    seed = fields.read("seed", lambda text: whole_number(text, 0, limits.SEED), "1")
    suites = [suite for suite, _ in places]
    chosen = set().union(*fields.each("functions", lambda text: parse_functions(text, suites), "all"))
    with fields.node("functions", "all").blamed("functions"):
        functions = [functions_of(suite, chosen) for suite in suites]
    name = fields.read("name", check_name, name)
    zero_below = fields.read("zero_below", _threshold, str(ZERO_BELOW))
    settings = [Setting(suite.name, dimension, budget or suite.budget(dimension), seed) for suite, dimension in places]
    families = _families(fields)
    algorithms = lineup.algorithms_by_setting(families, settings)
    parts = tuple(map(SettingConfig, settings, functions, [runs or suite.runs for suite in suites], algorithms))
    labels = [each.label for each in algorithms[0]]
    control = fields.read("control", lambda text: choose_label(text, labels), labels[0])
    entries = {entry.plugin: entry for family in families for entry in family.entries}.values()
    warnings = dict.fromkeys(slip for entry in entries for slip in entry.slips)
    return Config(root.path, name, parts, zero_below, control, tuple(warnings))


def load_config(path: Path) -> Config:
    """Raises `InputError`, naming the file and the line, for anything wrong in it. Runs the plug-ins that it names."""
    return _checked(read_document(path), path.stem)


def config_from(keys: Mapping[str, Any]) -> Config:
    """Paths of plug-ins count from the current folder."""
    return _checked(document_of(keys), "study")
