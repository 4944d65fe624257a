"""Matching names as people spell them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from ibeta_bench import limits
from ibeta_bench.errors import InputError

T = TypeVar("T")
_UNPRINTABLE = ("Cc", "Cs", "Zl", "Zp")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def plain(name: str) -> str:
    """The name without case, spaces and joining marks: `DE/rand/1/bin` and `de-rand-1-bin` are one."""
    return re.sub(r"[\s_/'\-‐-―]", "", unicodedata.normalize("NFKC", name).casefold())


def quoted(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def quoted_all(values: Iterable[str], most: int = 12) -> str:
    distinct = list(dict.fromkeys(values))
    return ", ".join(map(quoted, distinct[:most])) + ", …" * (len(distinct) > most)


def _is_typo(typed: str, meant: str) -> bool:
    """A swap, a doubled letter, or one slip inside a long name. Short names may be others: jDE is not JADE."""
    start = next(k for k in range(len(typed), -1, -1) if typed[:k] == meant[:k])
    one, other = typed[start:], meant[start:]
    is_swap = one[:2] == other[1::-1] and one[2:] == other[2:]
    is_slip = start > 0 and len(meant) > 5 and (one[1:] in (other, other[1:]) or one == other[1:])
    is_doubled = start > 0 and one == typed[start - 1] + other
    return (is_swap or is_slip or is_doubled) and re.sub(r"\D", "", typed) == re.sub(r"\D", "", meant)


def suggestion(name: str, choices: Iterable[str], typos_only: bool = False) -> str:
    """A sentence with the nearest valid choice, and the others."""
    by_plain, typed = {plain(choice): choice for choice in choices}, plain(name)[:100]
    if not by_plain:
        return "There are none to choose from."
    nearest = difflib.get_close_matches(
        typed, [each for each in by_plain if not typos_only or _is_typo(typed, each)], 1, 0.5
    )
    hint = f"Did you mean {by_plain[nearest[0]]!r}? " if nearest else ""
    return f"{hint}Choose from: {', '.join(by_plain.values())}."


def choose(name: str, choices: Mapping[str, T], what: str, typos_only: bool = False) -> T:
    """The choice that `name` spells."""
    if name in choices:
        return choices[name]
    for choice, value in choices.items():
        if plain(choice) == plain(name):
            return value
    raise InputError(f"unknown {what} {quoted(name)}. {suggestion(name, choices, typos_only)}")


def xml_safe(text: str) -> str:
    """A character that XML forbids is written as its code."""
    return _NOT_XML.sub(lambda found: f"[U+{ord(found[0]):04X}]", text)


def check_label(label: str) -> str:
    """The label of an algorithm, trimmed and with its accents in one form."""
    label = unicodedata.normalize("NFC", label.replace("\u00a0", " ").strip())
    if not 0 < len(label) <= limits.LABEL_LENGTH or any(unicodedata.category(c) in _UNPRINTABLE for c in label):
        raise InputError(f"{quoted(label)} cannot be a label. Use one line of 1 to {limits.LABEL_LENGTH} characters.")
    return label


def choose_label(text: str, labels: Iterable[str]) -> str:
    return choose(check_label(text), {label: label for label in labels}, "label", typos_only=True)


def listed_labels(texts: Iterable[str], labels: Sequence[str]) -> list[str]:
    """Commas part them, unless a label has one of its own. With none listed, all of them."""
    found, known = [], set(map(plain, labels))
    for pieces in (text.split(",") for text in texts):
        while pieces:
            length = next((n for n in range(len(pieces), 1, -1) if plain(",".join(pieces[:n])) in known), 1)
            if (label := ",".join(pieces[:length])).strip():
                found.append(choose_label(label, labels))
            del pieces[:length]
    return found or list(labels)


def is_device_name(name: str) -> bool:
    """Whether Windows keeps this file name for itself."""
    return bool(re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name, re.IGNORECASE))


def file_stems(labels: Iterable[str]) -> Iterator[str]:
    """One for each label, safe on every system and different even where case is ignored."""
    taken: set[str] = set()
    for label in labels:
        letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
        stem = base = re.sub(r"[^A-Za-z0-9_+.-]+|\.{2,}", "-", letters).strip("-.+") or "algorithm"
        copies = 1
        while stem.lower() in taken:
            copies += 1
            stem = f"{base}-{copies}"
        taken.add(stem.lower())
        yield stem
