"""The algorithms that a config compares, from `algorithms` or from `de` × `obl`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from ibeta_bench import limits
from ibeta_bench.config.algorithm import Algorithm, Setting, VariantSpec
from ibeta_bench.config.document import Node
from ibeta_bench.config.entries import Entry, read_entry
from ibeta_bench.errors import InputError
from ibeta_bench.names import check_label, choose, plain, quoted
from ibeta_bench.plugins.finding import check_apart, joined
from ibeta_bench.problems.suite import ValueSuite
from ibeta_bench.search.variant import parameter_model
from ibeta_bench.text import spelt

_KEYS = ("de", "obl", "optimizer", "label")


class Family(NamedTuple):
    """One algorithm, or several that differ in swept values."""

    label: str
    entries: tuple[Entry, ...]
    node: Node
    key: str
    """With `node`, what a complaint about it points to."""


def _check_count(count: int, node: Node, key: str, what: str) -> None:
    with node.blamed(key):
        if count > limits.ALGORITHMS:
            raise InputError(f"{what} makes {count:,} algorithms, over the limit of {limits.ALGORITHMS:,}. List fewer.")


def paired(de_nodes: list[Node], obl_nodes: list[Node]) -> list[Family]:
    _check_count(len(de_nodes) * len(obl_nodes), obl_nodes[0], "obl", "de × obl")
    des, obls = [read_entry("de", node) for node in de_nodes], [read_entry("obl", node) for node in obl_nodes]
    widest = max(*obls, *des, key=lambda entry: entry.count)
    count = sum(de.count for de in des) * sum(obl.count for obl in obls)
    _check_count(count, widest.node, widest.kind, "with its sweeps, de × obl")
    any_opposition, several_des = any(obl.name != "none" for obl in obls), len(des) > 1

    def label(de: Entry, obl: Entry) -> str:
        if not any_opposition and not obl.labelled and (several_des or de.labelled or de.swept):
            return de.label
        return f"{de.label}+{obl.label}" if several_des else obl.label

    return [
        Family(label(de, obl), (de, obl), *((obl.node, "obl") if de is des[0] else (de.node, "de")))
        for de, obl in product(des, obls)
    ]


def _alone(kind: str, node: Node, given: dict[str, Node]) -> Entry:
    """With no second variant in the entry, the label and the parameters may stand beside the one."""
    beside = {key: value for key, value in given.items() if plain(key) != kind}
    own = next(value for key, value in given.items() if plain(key) == kind)
    return read_entry(kind, replace(node, value=(own.value if isinstance(own.value, dict) else {"name": own}) | beside))


def _has_parameters_of_its_de(given: dict[str, Node]) -> bool:
    keys = {plain(key): value for key, value in given.items()}
    if "de" not in keys or not (others := keys.keys() - {"de", "label"}):
        return False
    return others <= set(map(plain, parameter_model(read_entry("de", keys["de"]).variant).model_fields))


def _family(node: Node) -> Family:
    given = dict(node.value) if isinstance(node.value, dict) else {}
    keys = set(map(plain, given))
    if "optimizer" in keys:
        if keys & {"de", "obl"}:
            raise InputError("an optimizer takes no de and no obl. Give each algorithm an entry of its own.")
        entry = _alone("optimizer", node, given)
        return Family(entry.label, (entry,), node, "algorithms")
    if _has_parameters_of_its_de(given):
        de = _alone("de", node, given)
        return Family(de.label, (de, read_entry("obl", replace(node, value=None))), node, "algorithms")
    parts = {"de": node}
    if given and "name" not in keys:
        try:
            parts = {choose(key, {each: each for each in _KEYS}, "key"): value for key, value in given.items()}
        except InputError as error:
            raise InputError(f"{error} A parameter goes with its variant: {{de: {{name: jso, p: 0.1}}}}.") from error
    if "de" not in parts:
        raise InputError("this entry has neither de nor optimizer. Write it like {de: jso, obl: ibetacobl}.")
    de, obl = read_entry("de", parts["de"]), read_entry("obl", parts.get("obl", replace(node, value=None)))
    label = de.label if obl.name == "none" and not obl.labelled else f"{de.label}+{obl.label}"
    if "label" in parts and parts["label"].value is not None:
        label = parts["label"].text()
    return Family(label, (de, obl), node, "algorithms")


def listed(nodes: list[Node]) -> list[Family]:
    families, count = [], 0
    for node in nodes:
        with node.blamed("algorithms"):
            families.append(_family(node))
        count += math.prod(entry.count for entry in families[-1].entries)
        _check_count(count, node, "algorithms", "with its sweeps, the list")
    return families


def _members(family: Family, setting: Setting) -> Iterator[Algorithm]:
    names = [name for entry in family.entries for name in entry.swept]
    for choices in product(*(entry.choices() for entry in family.entries)):
        if len(plugins := [choice.plugin for choice in choices if choice.plugin]) == 2:
            choices = tuple(
                replace(choice, plugin=plugin) for choice, plugin in zip(choices, joined(*plugins), strict=True)
            )
        swept = {
            name if names.count(name) == 1 else f"{entry.kind}.{name}": choice.parameters[name]
            for entry, choice in zip(family.entries, choices, strict=True)
            for name in entry.swept
        }
        label = check_label(" ".join([family.label, *(f"{name}={spelt(value)}" for name, value in swept.items())]))
        yield Algorithm(label, {choice.kind: choice for choice in choices}, setting, family.label, swept)


def _in_setting(algorithm: Algorithm, setting: Setting) -> Algorithm:
    """Settle the defaults that depend on the dimension or the host, so that spelling one out changes no key."""

    def settled(choice: VariantSpec, name: str, value: Any) -> VariantSpec:
        return replace(choice, given=choice.given | {name: value})

    choices = dict(algorithm.choices)
    if de := choices.get("de"):
        if de.parameters["population_size"] is None and not de.plugin and not isinstance(setting.rules, ValueSuite):
            choices["de"] = settled(de, "population_size", de.build().initial_size(setting.dimension))
        if choices["obl"].parameters.get("start", 0) is None:
            choices["obl"] = settled(choices["obl"], "start", de.build().opposition_start)
    return replace(algorithm, choices=choices, setting=setting)


def algorithms_by_setting(families: list[Family], settings: list[Setting]) -> list[tuple[Algorithm, ...]]:
    by_label: dict[str, Algorithm] = {}
    by_key: dict[str, Algorithm] = {}
    for family in families:
        with family.node.blamed(family.key):
            for algorithm in _members(family, settings[0]):
                if by_label.setdefault(algorithm.label.casefold(), algorithm) is not algorithm:
                    mend = "List each value once." if algorithm.swept else "Give this one its own `label:`."
                    raise InputError(f"two algorithms have the label {quoted(algorithm.label)}. {mend}")
                if algorithm.variant_plugins:
                    twin = by_key.setdefault(_in_setting(algorithm, settings[0]).key, algorithm)
                    for plugins in zip(twin.plugins, algorithm.plugins, strict=True):
                        check_apart(*plugins)
    return [tuple(_in_setting(algorithm, setting) for algorithm in by_label.values()) for setting in settings]
