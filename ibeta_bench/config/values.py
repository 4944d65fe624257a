"""A parameter's value as it was typed in the YAML, within what its annotation allows."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from ibeta_bench.config.document import Node
from ibeta_bench.errors import InputError
from ibeta_bench.names import choose, plain, quoted
from ibeta_bench.text import real_number, whole_number

_ANYTHING = Any, object
_INFINITE = re.compile(r"([-+]?)\.?(inf)", re.IGNORECASE)
_TWO_READINGS = {"yes": "true", "on": "true", "no": "false", "off": "false"}


def _options(annotations: Iterable[Any]) -> Iterator[Any]:
    """The types and the literal values that they allow."""
    for annotation in annotations:
        if get_origin(annotation) is Literal:
            yield from get_args(annotation)
        elif get_origin(annotation) in (Union, UnionType, Annotated):
            yield from _options(get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None])
        else:
            yield annotation


def _is_a(option: Any, base: type) -> bool:
    return isinstance(kind := get_origin(option) or option, type) and issubclass(kind, base)


def _is_list(option: Any) -> bool:
    is_collection = _is_a(option, Collection) and not _is_a(option, str) and not _is_a(option, Mapping)
    return is_collection or option in _ANYTHING or get_origin(option) is Iterable


def takes_a_list(annotation: Any) -> bool:
    """Otherwise a list is a sweep."""
    return any(map(_is_list, _options([annotation])))


def _item_types(options: list[Any], position: int) -> Iterator[Any]:
    for option in filter(_is_list, options):
        types = get_args(option) or (Any,)
        yield types[position] if types[-1] is not ... and position < len(types) else types[0]


def _entry_types(options: list[Any], key: str) -> Iterator[tuple[Any, Any]]:
    """Of a key and of its value."""
    for option in options:
        if isinstance(option, type) and (fields := get_type_hints(option)):
            yield str, fields.get(key, Any)
        elif option in _ANYTHING or _is_a(option, Mapping):
            yield get_args(option)[:2] if len(get_args(option)) == 2 else (Any, Any)


def _looks_like(text: str) -> Any:
    for parse in (real_number,) if "." in text else (whole_number, real_number):
        with suppress(InputError):
            return parse(text)
    if match := _INFINITE.fullmatch(text):
        return float(match[1] + match[2])
    return {"true": True, "false": False}.get(text.lower(), text)


def _scalar(text: str, is_quoted: bool, options: list[Any]) -> Any:
    words, value = {word: word for word in options if isinstance(word, str)}, _looks_like(text)
    is_open = any(each in options for each in _ANYTHING)
    takes_text, takes_flag = is_open or str in options, is_open or bool in options
    if plain(text) in map(plain, words):
        return choose(text, words, "value")
    if takes_text and is_quoted:
        return text
    meant = (
        "null"
        if text == "None" and (is_open or type(None) in options)
        else takes_flag and _TWO_READINGS.get(text.lower())
    )
    if takes_text and meant:
        raise InputError(f"{quoted(text)} may be text, or mean {meant}. Write {meant}, or put the text in quotes.")
    if not isinstance(value, str) and (is_open or type(value) in options or value in options):
        return value
    if float in options and type(value) is int:
        return real_number(text)
    if takes_text or takes_flag:
        return text
    if words:
        return choose(text, words, "value")
    return real_number(text) if float in options else whole_number(text) if int in options else text


def typed(node: Node, *annotations: Any) -> Any:
    """Plain values, which any worker can unpickle. The variant's model checks them afterwards."""
    options = list(_options(annotations or [Any]))
    if isinstance(node.value, list):
        return [typed(item, *_item_types(options, position)) for position, item in enumerate(node.value)]
    if not isinstance(node.value, dict):
        return None if node.value is None else _scalar(node.value, node.is_quoted, options)
    entries = {}
    for key, item in node.value.items():
        types = list(_entry_types(options, key))
        as_typed = _looks_like(key) if str not in (key_type for key_type, _ in types) else key
        entries[as_typed] = typed(item, *(value_type for _, value_type in types))
    return entries
