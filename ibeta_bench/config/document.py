"""A YAML file as a tree of text that remembers its lines.

YAML's own typing is left out: it reads `1e-6` as text, `010` as eight and `no` as false, and keeps the last of two
equal keys.
"""

from collections.abc import Iterator, Mapping, Sized
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import plain, quoted
from ibeta_bench.text import read_text

_MERGE_KEY = "<<"


class LocatedError(InputError):
    """An error whose message already names the file."""


@dataclass(frozen=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    path: Path
    line: int
    """0 for a config that was given as a dict."""
    size: int = 1
    depth: int = 1
    is_quoted: bool = False
    span: range = range(0)
    """The positions of a single value's characters in its file."""

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise InputError("it needs a value." if self.value is None else "it takes one value, not several.")
        return self.value

    def entries(self) -> "list[Node]":
        """A list, or one value that stands for a list of itself."""
        return self.value if isinstance(self.value, list) else [self]

    @contextmanager
    def blamed(self, key: str = "") -> Iterator[None]:
        """Put the file, this line and the key in front of any complaint."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            place = f"{self.path}, line {self.line}" if self.line else self.path
            raise LocatedError(f"{place}: {key + ': ' if key else ''}{error}") from error


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path, self._events = path, events
        self._anchors: dict[str, Node] = {}

    def _refuse(self, line: int, complaint: str) -> LocatedError:
        return LocatedError(f"{self._path}, line {line}: {complaint}")

    def node(self, event: Any, level: int = 1) -> Node:
        line = event.start_mark.line + 1
        too_deep = f"it is nested deeper than the limit of {limits.YAML_DEPTH} levels. Flatten it."
        if level > limits.YAML_DEPTH:
            raise self._refuse(line, too_deep)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refuse(
                    line, f"nothing is named {quoted(event.anchor)}. Put text that starts with * in quotes."
                )
            return self._anchors[event.anchor]
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value.lower() in ("", "~", "null")
            text = None if is_null else event.value.strip()
            start = event.start_mark
            end = event.end_mark
            span = range(start.index, end.index) if start and end else range(0)
            node = Node(text, self._path, line, is_quoted=bool(event.style), span=span)
        else:
            children = self._children(line, level)
            value = children if isinstance(event, yaml.SequenceStartEvent) else self._mapping(children)
            size, depth = sum(child.size for child in children), max((child.depth for child in children), default=0)
            if level + depth > limits.YAML_DEPTH:
                raise self._refuse(line, too_deep)
            node = Node(value, self._path, line, size + 1, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _children(self, line: int, level: int) -> list[Node]:
        children, size = [], 0
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            children.append(self.node(event, level + 1))
            size += children[-1].size
            if size > limits.YAML_VALUES:
                raise self._refuse(
                    line, f"with its aliases, it holds more than the limit of {limits.YAML_VALUES:,} values."
                )
        return children

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        own: dict[str, tuple[str, Node]] = {}
        merged: dict[str, tuple[str, Node]] = {}
        for key, item in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self._refuse(key.line, "a key must be a word. Write `key: value`.")
            if key.value == _MERGE_KEY:
                for source in reversed(item.entries()):
                    if not isinstance(source.value, dict):
                        raise self._refuse(key.line, "<< takes an alias of keys and values.")
                    merged |= {plain(name): (name, node) for name, node in source.value.items()}
            elif plain(key.value) in own:
                first = own[plain(key.value)][1].line
                raise self._refuse(key.line, f"duplicate key {quoted(key.value)}; it is on line {first} too. Keep one.")
            else:
                # A value is blamed on the line of its key.
                own[plain(key.value)] = key.value, replace(item, line=key.line)
        return dict((merged | own).values())


def read_document(path: Path) -> Node:
    # No-break spaces come with text pasted from a page.
    text = read_text(path, limits.CONFIG_BYTES).replace("\u00a0", " ").expandtabs(2)
    try:
        events = yaml.parse(text, Loader=yaml.BaseLoader)
        builder = _Builder(path, events)
        documents = [builder.node(event) for event in events if isinstance(event, yaml.NodeEvent)]
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        problem = getattr(error, "problem", None) or "it holds a character that YAML does not allow"
        raise LocatedError(
            f"{path}, line {line}: not valid YAML: {problem}. Check the indents, colons and quotes."
        ) from error
    documents = [document for document in documents if document.value is not None]
    if len(documents) > 1:
        raise LocatedError(f"{path}, line {documents[1].line}: a second document starts. Give each its own file.")
    return documents[0] if documents else Node(None, path, 1)


def document_of(value: Any, depth: int = 0) -> Node:
    """Python's dicts, lists and plain values, as if they had been read from a file."""
    path = Path("the config")
    if callable(value):
        name = getattr(value, "__name__", "Name")
        raise LocatedError(f"{path}: workers cannot be sent {name}. Save it in a file, and give 'file.py:{name}'.")
    if depth > limits.YAML_DEPTH or (isinstance(value, Sized) and len(value) > limits.YAML_VALUES):
        raise LocatedError(f"{path}: it is nested too deeply or holds too many values. Make it smaller.")
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return Node({str(key): document_of(item, depth + 1) for key, item in value.items()}, path, 0)
    if isinstance(value, list | tuple | range):
        return Node([document_of(item, depth + 1) for item in value], path, 0)
    return Node(None if value is None else str(value), path, 0, is_quoted=isinstance(value, str))
