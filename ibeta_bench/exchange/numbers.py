"""Errors as result files spell them: with a decimal point, or with a decimal comma."""

import re

from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.text import real_number

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[., '\u00a0\u202f])\d{3}((?P=mark)\d{3})*(?!(?P=mark))[.,]\d+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
LEAST_ERROR = -1e-6
"""Rounding can take an error a little below zero."""


class NumberReader:
    """Reads the numbers of one file, which must all use the same decimal mark."""

    def __init__(self, comma_separated: bool, raw: bool = False) -> None:
        self._comma_separated, self._least = comma_separated, -1e300 if raw else LEAST_ERROR
        self._examples: dict[str, str] = {}

    def number(self, cell: str) -> float:
        text = cell.strip().strip('"')
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped["mark"], "")
        elif self._comma_separated and "," not in self._examples and _MAYBE_THOUSANDS.fullmatch(text):
            raise InputError(
                f"in {quoted(cell)} the comma may mark thousands or decimals. Save it with decimal points."
            )
        try:
            # Fortran writes 1.5D+02.
            value = real_number(re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", text.replace(",", ".")))
        except InputError:
            raise InputError(f"{quoted(cell)} is not a number. Every run needs one, such as 1.5e-3.") from None
        self._examples |= {mark: cell for mark in ".," if mark in text}
        if len(self._examples) > 1:
            examples = " and ".join(map(quoted, self._examples.values()))
            raise InputError(f"decimal points and commas are mixed, as in {examples}. Use one of them.")
        return value

    def error(self, cell: str) -> float:
        if not self._least <= (value := self.number(cell)) <= 1e300:
            raise InputError(f"{quoted(cell)} cannot be an error. If these are values of f(best), add --values raw.")
        return value
