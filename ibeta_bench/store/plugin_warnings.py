"""Warnings about a user's code, as a store keeps them and as a reader sees them.

A stored warning holds neither a label nor a folder, because both may change while the algorithm's key stays.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ibeta_bench.text import listed

RUN_WARNINGS = "run_warnings"
"""The name of the fact that holds what the stored runs raised. It only grows."""
CODE_WARNINGS = "code_warnings"
"""The name of the fact that holds what was found when the config was last read."""
MOST_WARNINGS = 20
"""An algorithm keeps this many warnings in each of the two facts."""
_LONGEST_WARNING = 600
_MOST_LABELS = 3
_MORE_WARNINGS = f"there are more warnings, but only the first {MOST_WARNINGS} are kept."

WarningLists = dict[str, list[str]]
"""The warnings of each algorithm, by its key or by its label."""


def checked_lists(stored: Any) -> WarningLists:
    """Return warnings that were read from JSON. Raise a ValueError if they have another form."""
    if not isinstance(stored, dict):
        raise ValueError("the warnings are not listed by algorithm")
    for texts in stored.values():
        if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
            raise ValueError("the warnings of an algorithm are not a list of texts")
    return stored


def _without_folders(text: str, files: Iterable[str]) -> str:
    """Return the text with only the names of these files, and without their folders or the current one."""
    replacements: dict[str, str] = {}
    folders = [Path.cwd()]
    for file in files:
        resolved = Path(file).resolve()
        replacements[file] = Path(file).name
        replacements[str(resolved)] = resolved.name
        folders.append(resolved.parent)
    for folder in folders:
        is_root = folder == folder.parent
        if not is_root:
            replacements[f"{folder}{os.sep}"] = ""
    # A long path may contain a shorter one.
    for path in sorted(replacements, key=len, reverse=True):
        text = text.replace(path, replacements[path])
    return text


def _as_sentence(text: str) -> str:
    """Return the text as one line of limited length, with one mark at its end."""
    line = " ".join(text.split())
    if len(line) > _LONGEST_WARNING:
        return line[:_LONGEST_WARNING] + "..."
    if line.endswith(("?.", "!.")):
        return line.removesuffix(".")
    if line.endswith((".", "?", "!")):
        return line
    return line + "."


def merged(earlier: Iterable[str], later: Iterable[str]) -> list[str]:
    """Return each warning once. If there are too many, a last one says that the others are left out."""
    texts = list(dict.fromkeys([*earlier, *later]))
    if len(texts) > MOST_WARNINGS:
        return [*texts[:MOST_WARNINGS], _MORE_WARNINGS]
    return texts


def fit_to_store(texts: Iterable[str], files: Sequence[str]) -> list[str]:
    """Return the warnings in the form in which they are stored. `files` are the user's files that they may name."""
    sentences = [_as_sentence(_without_folders(text, files)) for text in merged([], texts)]
    return merged([], sentences)


def _named(labels: list[str]) -> str:
    if len(labels) <= _MOST_LABELS:
        return listed(labels)
    named = labels[: _MOST_LABELS - 1]
    return listed([*named, f"{len(labels) - len(named)} other algorithms"])


def labelled(by_label: Iterable[Mapping[str, Sequence[str]]]) -> list[str]:
    """Return each warning of these mappings once, after the labels of the algorithms that have it."""
    labels_by_text: dict[str, dict[str, None]] = {}
    for mapping in by_label:
        for label, texts in mapping.items():
            for text in texts:
                labels_by_text.setdefault(text, {})[label] = None
    return [f"{_named(list(labels))}: {text}" for text, labels in labels_by_text.items()]
