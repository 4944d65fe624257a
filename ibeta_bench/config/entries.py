"""One DE, OBL or optimiser as a config gives it: a name, perhaps a label, and parameters that may be swept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import ValidationError

from ibeta_bench.config.algorithm import VariantSpec
from ibeta_bench.config.document import Node
from ibeta_bench.config.values import takes_a_list, typed
from ibeta_bench.errors import InputError
from ibeta_bench.names import check_label, choose, plain, quoted
from ibeta_bench.obl.base import OBL
from ibeta_bench.plugins.admission import admitted_class
from ibeta_bench.plugins.finding import find_plugin, plugin_warnings
from ibeta_bench.plugins.loading import Plugin, describe_crash
from ibeta_bench.plugins.optimizer import Optimizer
from ibeta_bench.registry import REGISTRIES, find_variant
from ibeta_bench.search.roles import DE
from ibeta_bench.search.variant import Variant, parameter_model, users_classes

_BASES: dict[str, type[Variant]] = {"de": DE, "obl": OBL, "optimizer": Optimizer}


def _parameter_name(variant: type[Variant], key: str) -> str:
    names = {name: name for name in parameter_model(variant).model_fields}
    if plain(key) not in map(plain, names):
        for name, value in (item for each in users_classes(variant) for item in vars(each).items()):
            if plain(name) == plain(key) and isinstance(value, int | float | str | list | tuple):
                raise InputError(
                    f"{name} has no annotation, so it is not a parameter. "
                    f"In the class, write `{name}: {type(value).__name__} = {value!r}`."
                )
    return choose(key, names, "parameter")


def _settled(variant: type[Variant], nodes: Mapping[str, Node]) -> dict[str, Any]:
    model, values = parameter_model(variant), {}
    for name, node in nodes.items():
        with node.blamed(name):
            values[name] = typed(node, model.model_fields[name].annotation)
    try:
        model(**values)
    except ValidationError as error:
        first = error.errors()[0]
        name, rule = str(first["loc"][0]), first["msg"].removeprefix("Value error, ").replace("Input should", "It must")
        if name not in nodes:
            raise InputError(f"{variant.label} needs a valid default for {name}. {rule}.") from error
        with nodes[name].blamed(name):
            raise InputError(f"{quoted(first['input'])} is not allowed. {rule}.") from error
    return values


@dataclass(frozen=True)
class Entry:
    kind: str
    node: Node
    name: str
    label: str
    labelled: bool
    """Whether the config gave the label."""
    plugin: Plugin | None
    variant: type[Variant]
    fixed: dict[str, Node]
    swept: dict[str, list[Node]]

    @property
    def count(self) -> int:
        return math.prod(map(len, self.swept.values()))

    @property
    def warnings(self) -> list[str]:
        return plugin_warnings(self.plugin) if self.plugin else []

    def _choice(self, nodes: Mapping[str, Node]) -> VariantSpec:
        try:
            choice = VariantSpec(self.kind, self.name, _settled(self.variant, nodes), self.label, self.plugin)
            choice.build()
            choice.identity()
        except InputError:
            raise
        except Exception as error:
            reason = describe_crash(error, [self.plugin]) if self.plugin else error
            raise InputError(f"{self.label}: {reason}") from error
        return choice

    def choices(self) -> list[VariantSpec]:
        """One for each combination of the swept values."""
        with self.node.blamed(self.kind):
            combinations = product(*self.swept.values())
            return [self._choice(self.fixed | dict(zip(self.swept, nodes, strict=True))) for nodes in combinations]


def read_entry(kind: str, entry: Node) -> Entry:
    """`name`, or `{name: …, label: …, parameter: …}`."""
    given = dict(entry.value) if isinstance(entry.value, dict) else {"name": entry}
    special = {plain(key): given.pop(key) for key in list(given) if plain(key) in ("name", "label")}
    with entry.blamed(kind):
        if "name" not in special:
            raise InputError("this entry has no name. Write it like {name: ibetacobl, jump_rate: 0.1}.")
        name = "none" if kind == "obl" and special["name"].value is None else special["name"].text()
        if ":" not in name and (kind == "optimizer" or name.lower().endswith(".py")):
            what = "function" if kind == "optimizer" else "Class"
            raise InputError(f"{quoted(name)} does not name a {what.lower()} in a file. Write it like mine.py:{what}.")
        plugin = find_plugin(name, entry.path.parent, _BASES[kind]) if ":" in name else None
        name = plugin.name if plugin else find_variant(kind, name)
        try:
            variant = admitted_class(plugin.load()) if plugin else REGISTRIES[kind][name]
            fields = parameter_model(variant).model_fields
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{name} has a parameter whose type a config cannot give: {error}") from error
        labelled = "label" in special and special["label"].value is not None
        label = check_label(special["label"].text() if labelled else str(variant.label))
    fixed, swept = {}, {}
    for key, node in given.items():
        with node.blamed(variant.label):
            parameter = _parameter_name(variant, key)
        if not isinstance(node.value, list) or takes_a_list(fields[parameter].annotation):
            fixed[parameter] = node
            continue
        with node.blamed(parameter):
            if not node.value:
                raise InputError("the list to sweep is empty. Give it some values, such as [0.01, 0.05].")
        swept[parameter] = node.value
    return Entry(kind, entry, name, label, labelled, plugin, variant, fixed, swept)
