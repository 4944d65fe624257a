"""Errors as result files spell them: with a decimal point, or with a decimal comma."""

import math
import re

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.text import real_number, whole_number

_UNKNOWN = re.compile(r"[-+]?nan|\+?inf(inity)?", re.IGNORECASE)
_NUMERIC = re.compile(
    rf"[-+−]?[.,]?\d([\d.,]|[ '\u00a0\u202f]\d{{3}})*([ed][-+]?\d+)?|{_UNKNOWN.pattern}", re.IGNORECASE
)
PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?([eE][-+]?\d\d?)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[., '\u00a0\u202f])\d{3}((?P=mark)\d{3})*(?!(?P=mark))[.,]\d+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
BLANKS = ("", "na", "n/a", "nan", "null", "none", "-")
LEAST_ERROR = -1e-6
"""Rounding can take an error a little below zero."""


def is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def count(cell: str) -> int | None:
    if cell.lower() in BLANKS:
        return None
    grouped = re.fullmatch(r"[1-9]\d{0,2}([., '\u00a0\u202f]\d{3})+", cell)
    return whole_number(re.sub(r"\D", "", cell) if grouped else cell.replace(",", "."), 0, limits.BUDGET)


def spent(cell: str) -> int | None:
    """The evaluations, unless the cell gives them as a share of the budget, or as a formula."""
    return None if re.fullmatch(r"0?[.,]\d+|[\d.,]+[eE]-\d+|.*[*×%dD].*|-1", cell) else count(cell)


class NumberReader:
    """Reads the numbers of one file, which must all use the same decimal mark."""

    def __init__(self, separator: str, least: float) -> None:
        self._comma_separated, self._least = separator == ",", least + LEAST_ERROR
        self._examples: dict[str, str] = {}

    def spelling(self, cell: str) -> str:
        """With the digits that it has, as Python would read it."""
        if self._examples.keys() == {"."} and PLAIN_NUMBER.fullmatch(cell):
            return cell
        if grouped := _GROUPED.fullmatch(text := cell):
            text = text.replace(grouped["mark"], "")
        elif self._comma_separated and "," not in self._examples and _MAYBE_THOUSANDS.fullmatch(text):
            raise InputError(
                f"in {quoted(cell)} the comma may mark thousands or decimals. Save it with decimal points."
            )
        try:
            # Fortran writes 1.5D+02.
            real_number(spelt := re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", text.replace(",", ".").replace("−", "-")))
        except InputError:
            mend = "Open the workbook and save it." if cell[:1] == "=" else "Every run needs one, such as 1.5e-3."
            raise InputError(f"{quoted(cell)} is not a number. {mend}") from None
        self._examples |= {mark: cell for mark in ".," if mark in text}
        if len(self._examples) > 1:
            examples = " and ".join(map(quoted, self._examples.values()))
            raise InputError(f"decimal points and commas are mixed, as in {examples}. Use one of them.")
        return spelt

    def error(self, cell: str, spellings: set[str]) -> float:
        """Infinite where a program had no error yet, which only an early checkpoint may be."""
        if _UNKNOWN.fullmatch(cell) or (value := float(spelt := self.spelling(cell))) > 1e300:
            return math.inf
        if value < self._least:
            mend = "If these are values of f(best) on CEC 2013, add --values raw."
            raise InputError(f"{quoted(cell)} cannot be an error. {mend}")
        spellings.add(spelt)
        return value
