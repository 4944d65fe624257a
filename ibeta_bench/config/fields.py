"""The keys of a config, each with the place to blame."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ibeta_bench import limits
from ibeta_bench.config.document import Node
from ibeta_bench.errors import InputError
from ibeta_bench.names import choose, plain
from ibeta_bench.text import whole_number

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


def entries_of(node: Node) -> list[Node]:
    if not 0 < len(node.entries()) <= limits.ALGORITHMS:
        raise InputError(f"the list has {len(node.entries()):,} entries. Give 1 to {limits.ALGORITHMS:,}.")
    return node.entries()


class Fields:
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
            return entries_of(node)

    def each(self, key: str, parse: Callable[[str], T], default: str | None = None) -> list[T]:
        """The entries of a list, or its one value."""
        values = []
        for entry in self.entries(key, default):
            with entry.blamed(key):
                values.append(parse(entry.text()))
        return values

    def whole(self, key: str, most: int) -> int | None:
        return self.read(key, lambda text: whole_number(text, 1, most)) if self.has(key) else None
