"""What the names of files, folders and sheets say of the runs in them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted, suggestion
from ibeta_bench.problems.cec.catalog import CecSuite

FUNCTION_FIRST, DIMENSION_FIRST = "function-first", "dimension-first"
_MARKS = "_- "
_COMPETITION = re.compile(r"(.+)_(f?)(\d{1,3})_+(d?)(\d{1,4})(d?)", re.IGNORECASE | re.ASCII)
_TAGS = {
    role: re.compile(rf"(?<![a-z\d])(?:{pattern})(?![a-z\d])", re.IGNORECASE | re.ASCII)
    for role, pattern in {
        "function": r"(?:f|(?:fn|fun|func|function)[_ -]?)(\d{1,3})",
        "dimension": r"(?:d|dim(?:ension)?[_ -]?)(\d{1,4})|(\d{1,4})-?d",
        "run": r"(?:run|trial)[_ -]?(\d{1,5})",
    }.items()
}
_YEAR = re.compile(r"cec[_ '-]?(?:20)?(\d\d)(?!\d)", re.IGNORECASE | re.ASCII)
_SAME_FUNCTIONS = {"16": "14", "18": "17", "24": "17", "25": "17"}
_FIELDS = {"algorithm": r"[^/]+?", "function": r"\d{1,6}", "dimension": r"\d{1,6}", "run": r"\d{1,19}"}
_SMALLEST_USUAL_DIMENSION = 10


class Name(NamedTuple):
    label: str = ""
    function: int | None = None
    dimension: int | None = None
    run: int | None = None
    could_be_swapped: bool = False
    """Function and dimension were two bare numbers."""
    suite: CecSuite | None = None
    """Where a column states it."""

    def swapped(self) -> "Name":
        return self._replace(function=self.dimension, dimension=self.function) if self.could_be_swapped else self

    def refined(self, inner: "Name") -> "Name":
        """With the numbers that a name inside it tells, such as a sheet's or a heading."""
        return self._replace(**{role: getattr(inner, role) for role in _TAGS if getattr(inner, role) is not None})


def name_pattern(pattern: str) -> re.Pattern[str]:
    """For the end of a path, with or without its suffix."""
    if re.search(r"\{(function|dimension|run)\}\**\{(function|dimension|run)\}", pattern):
        raise InputError("--pattern: nothing parts two of its numbers. Write one of them out, as in {function}30.")
    pieces = re.split(r"(\{[^{}]*\}|\*+)", pattern.replace("\\", "/"))
    for k, piece in enumerate(pieces):
        if k % 2 == 0 or piece[0] == "*":
            pieces[k] = "[^/]*?" if k % 2 else re.escape(piece)
        elif (name := piece[1:-1]) not in _FIELDS:
            raise InputError(f"--pattern: {quoted(piece)} is not a field. {suggestion(name, _FIELDS)}")
        else:
            pieces[k] = f"(?P={name})" if f"<{name}>" in "".join(pieces[:k]) else f"(?P<{name}>{_FIELDS[name]})"
    return re.compile(rf"(?:^|/){''.join(pieces)}(?:\.[a-z]+)?(?:\.gz)?$", re.IGNORECASE | re.ASCII)


def stated_name(match: re.Match[str]) -> Name:
    found = match.groupdict()
    function, dimension, run = (int(found[role]) if role in found else None for role in _TAGS)
    return Name(found.get("algorithm", ""), function, dimension, run)


def _read_one(text: str) -> Name:
    if match := _COMPETITION.fullmatch(text):
        return Name(match[1], int(match[3]), int(match[5]), None, not (match[2] or match[4] or match[6]))
    found = {}
    for role, tag in _TAGS.items():
        if match := tag.search(text):
            found[role] = int(match[match.lastindex or 1])
            text = text[: match.start()].rstrip(_MARKS) + text[match.end() :]
    lacks_function = "dimension" in found and "function" not in found
    if lacks_function and (match := re.fullmatch(r"(.*?)[_ -]+(\d\d?)", text.rstrip(_MARKS))):
        found["function"], text = int(match[2]), match[1]
    return Name(text.strip(_MARKS), found.get("function"), found.get("dimension"), found.get("run"))


def read_name(names: Sequence[str], own_name: bool = False) -> Name:
    """The innermost name that tells a thing decides it. A sheet's own gives the label only with a function's number."""
    read = [_read_one(name) for name in reversed(names)]
    if own_name and read[0].function is None:
        read[0] = read[0]._replace(label="")
    name = reduce(Name.refined, reversed(read), Name(next((each.label for each in read if each.label), "")))
    if not next((each.could_be_swapped for each in read if each.function is not None), False):
        return name
    # A folder such as D30 says which of the two numbers is the dimension.
    name = name._replace(could_be_swapped=True)
    tagged = next((each.dimension for each in read if each.dimension and not each.could_be_swapped), None)
    return next(
        (each._replace(could_be_swapped=False) for each in (name, name.swapped()) if each.dimension == tagged), name
    )


def suites_named(names: Sequence[str]) -> list[str]:
    """By the innermost name that has any. They need not be among ours."""
    years = next(filter(None, map(_YEAR.findall, reversed(names))), [])
    return [f"cec20{_SAME_FUNCTIONS.get(year, year)}" for year in years]


def one_spelling(labels: Iterable[str]) -> dict[str, str]:
    """Labels that differ only in case or in stray marks at their ends go by the commonest of them."""
    counts, usual = Counter(labels), dict[str, str]()
    for label in sorted(counts, key=lambda label: (-counts[label], len(label))):
        usual.setdefault(label.strip(_MARKS).casefold(), label)
    return {label: usual[label.strip(_MARKS).casefold()] for label in counts}


def _fits(name: Name, suites: Sequence[CecSuite], least: int = 0) -> bool:
    dimension = name.dimension or 0
    return dimension >= least and any(
        dimension in each.dimensions and name.function in each.functions for each in suites
    )


def _votes(names: Sequence[Name], suites: Sequence[CecSuite]) -> int:
    """Above 0 if more of the names make sense with the function first, below if more do with the dimension first."""
    bare = [name for name in names if name.could_be_swapped]
    return sum(_fits(name, suites) - _fits(name.swapped(), suites, _SMALLEST_USUAL_DIMENSION) for name in bare)


def order_of_numbers(
    own: Sequence[Name], others: Sequence[Name], suites: Sequence[CecSuite], wanted: Sequence[int]
) -> str:
    """For one algorithm's files: from their names, else from those around them, else from the wanted dimensions."""
    differing = [name for name in own if name != name.swapped()]
    by_wanted = sum((name.dimension in wanted) - (name.function in wanted) for name in differing)
    votes = _votes(own, suites) or _votes(others, suites) or by_wanted
    if votes or not any(_fits(name.swapped(), suites, _SMALLEST_USUAL_DIMENSION) for name in differing):
        return DIMENSION_FIRST if votes < 0 else FUNCTION_FIRST
    label, function, dimension, *_ = differing[0]
    raise InputError(
        f"{label}_{function}_{dimension} may be F{function} at {dimension}-D, or F{dimension} at {function}-D. "
        f"Add --names {FUNCTION_FIRST} or --names {DIMENSION_FIRST}."
    )
