"""What the names of files, folders and sheets say of the runs in them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ibeta_bench.errors import InputError
from ibeta_bench.suites.catalog import SUITES, Suite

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
_ORGANISERS_DATA = re.compile(r"M_(\d+_)?D\d+|(shift|shuffle)_data.*|Rand_Seeds")
_SMALLEST_USUAL_DIMENSION = 10


class Name(NamedTuple):
    label: str = ""
    function: int | None = None
    dimension: int | None = None
    run: int | None = None
    could_be_swapped: bool = False
    """Function and dimension were two bare numbers."""

    def swapped(self) -> "Name":
        return self._replace(function=self.dimension, dimension=self.function) if self.could_be_swapped else self


def _read_one(text: str) -> Name:
    if match := _COMPETITION.fullmatch(text):
        return Name(match[1], int(match[3]), int(match[5]), None, not (match[2] or match[4] or match[6]))
    found = {}
    for role, tag in _TAGS.items():
        if match := tag.search(text):
            found[role], text = (
                int(match[match.lastindex or 1]),
                text[: match.start()].rstrip(_MARKS) + text[match.end() :],
            )
    if (
        "dimension" in found
        and "function" not in found
        and (match := re.fullmatch(r"(.*?)[_ -]+(\d\d?)", text.rstrip(_MARKS)))
    ):
        found["function"], text = int(match[2]), match[1]
    return Name(text.strip(_MARKS), found.get("function"), found.get("dimension"), found.get("run"))


def read_name(names: Sequence[str], own_name: bool = False) -> Name:
    """The innermost name that tells a thing decides it. A sheet's own gives the label only with a function's number."""
    read = [_read_one(name) for name in reversed(names)]
    if own_name and read[0].function is None:
        read[0] = read[0]._replace(label="")
    told = ([getattr(each, role) for each in read if getattr(each, role) is not None] for role in _TAGS)
    function, dimension, run = (numbers[0] if numbers else None for numbers in told)
    bare = next((each.could_be_swapped for each in read if each.function is not None), False)
    label = next((each.label for each in read if each.label), "")
    if bare and (tagged := next((each for each in read if each.dimension and not each.could_be_swapped), None)):
        # A folder such as D30 says which of the two numbers is the dimension.
        if tagged.dimension == function:
            function, dimension = dimension, function
        bare = tagged.dimension != dimension
    return Name(label, function, dimension, run, bare)


def is_organisers_data(stem: str) -> bool:
    return bool(_ORGANISERS_DATA.fullmatch(stem))


def suite_named(names: Sequence[str]) -> Suite | None:
    """By the innermost name that has one."""
    years = (year for name in reversed(names) for year in _YEAR.findall(name))
    return next((SUITES[f"cec20{year}"] for year in years if f"cec20{year}" in SUITES), None)


def one_spelling(labels: Iterable[str]) -> dict[str, str]:
    """Labels that differ only in case or in stray marks at their ends go by the commonest of them."""
    counts, usual = Counter(labels), dict[str, str]()
    for label in sorted(counts, key=lambda label: (-counts[label], len(label))):
        usual.setdefault(label.strip(_MARKS).casefold(), label)
    return {label: usual[label.strip(_MARKS).casefold()] for label in counts}


def _fits(name: Name, suites: Sequence[Suite], least: int = 0) -> bool:
    dimension = name.dimension or 0
    return dimension >= least and any(
        dimension in each.dimensions and name.function in each.functions for each in suites
    )


def _votes(names: Sequence[Name], suites: Sequence[Suite]) -> int:
    """Above 0 if more of the names make sense with the function first, below if more do with the dimension first."""
    bare = [name for name in names if name.could_be_swapped]
    return sum(_fits(name, suites) - _fits(name.swapped(), suites, _SMALLEST_USUAL_DIMENSION) for name in bare)


def order_of_numbers(
    own: Sequence[Name], others: Sequence[Name], suites: Sequence[Suite], wanted: Sequence[int]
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
