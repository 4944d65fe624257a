"""One entry of a config's `de` or `obl`: a variant with all its parameters settled."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import ValidationError

from ibeta_bench.config.document import Node
from ibeta_bench.config.plugins import Plugin, describe_crash, find_plugin
from ibeta_bench.errors import InputError
from ibeta_bench.names import check_label, choose, plain, quoted
from ibeta_bench.obl.base import OBL
from ibeta_bench.registry import REGISTRIES, find_variant
from ibeta_bench.search.roles import DE
from ibeta_bench.search.variant import Variant, keyed_parameters, parameter_model
from ibeta_bench.text import real_number, whole_number

_BASES: dict[str, type[Variant]] = {"de": DE, "obl": OBL}


@dataclass(frozen=True)
class Choice:
    kind: str
    name: str
    parameters: dict[str, Any]
    label: str
    labelled: bool = False
    """Whether the config gave the label."""
    plugin: Plugin | None = None

    @property
    def variant(self) -> type[Variant]:
        return self.plugin.load() if self.plugin else REGISTRIES[self.kind][self.name]

    def build(self) -> Any:
        """A fresh instance, for one run."""
        return self.variant(**self.parameters)

    def identity(self) -> dict[str, Any]:
        """All that decides its results."""
        parameters = keyed_parameters(self.variant, self.parameters)
        source = {"source": self.plugin.digest} if self.plugin else {}
        return {"name": self.name, "revision": self.variant.revision, "parameters": parameters, **source}


def _leaves(annotation: Any) -> Iterator[Any]:
    """The types and literal values that an annotation allows."""
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
    elif get_args(annotation):
        for argument in get_args(annotation):
            yield from _leaves(argument)
    else:
        yield annotation


def _typed(node: Node, annotation: Any) -> Any:
    if not isinstance(node.value, str):
        return node.bare()
    allowed = list(_leaves(annotation))
    if str in allowed:
        return node.value
    if words := {word: word for word in allowed if isinstance(word, str)}:
        return choose(node.value, words, "value")
    if float in allowed:
        return real_number(node.value)
    return whole_number(node.value) if int in allowed else node.value


def _settled(variant: type[Variant], given: Mapping[str, Node]) -> dict[str, Any]:
    model = parameter_model(variant)
    values, nodes = {}, {}
    for key, node in given.items():
        with node.blamed(variant.label):
            name = choose(key, {name: name for name in model.model_fields}, "parameter")
        with node.blamed(name):
            values[name], nodes[name] = _typed(node, model.model_fields[name].annotation), node
    try:
        # Plain values, which any worker can unpickle.
        return model(**values).model_dump(mode="json")
    except ValidationError as error:
        first = error.errors()[0]
        name, rule = str(first["loc"][0]), first["msg"].replace("Input should", "It must")
        if name not in nodes:
            raise InputError(f"{variant.label} needs a valid default for {name}. {rule}.") from error
        with nodes[name].blamed(name):
            raise InputError(f"{quoted(first['input'])} is not allowed. {rule}.") from error


def read_choice(kind: str, entry: Node) -> Choice:
    """`name`, or `{name: …, label: …, parameter: …}`."""
    given = dict(entry.value) if isinstance(entry.value, dict) else {"name": entry}
    special = {plain(key): given.pop(key) for key in list(given) if plain(key) in ("name", "label")}
    with entry.blamed(kind):
        if "name" not in special:
            raise InputError("this entry has no name. Write it like {name: ibetacobl, jump_rate: 0.1}.")
        name = "none" if kind == "obl" and special["name"].value is None else special["name"].text()
        plugin = find_plugin(name, entry.path.parent, _BASES[kind]) if ":" in name else None
        name = plugin.class_name if plugin else find_variant(kind, name)
        variant = plugin.load() if plugin else REGISTRIES[kind][name]
        labelled = "label" in special and special["label"].value is not None
        label = check_label(special["label"].text() if labelled else str(variant.label))
        try:
            choice = Choice(kind, name, _settled(variant, given), label, labelled, plugin)
            choice.build()
            choice.identity()
        except InputError:
            raise
        except Exception as error:
            reason = describe_crash(error, plugin.file) if plugin else error
            raise InputError(f"{label}: {reason}") from error
        return choice
