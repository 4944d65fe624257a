"""How finely a source wrote its numbers. docs/reports.md gives the rule."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.problems.suite import ZERO_BELOW
from ibeta_bench.text import counted

_FULL_DIGITS = 17
_MOST_DECIMALS = 20
_PLATEAUS = {ZERO_BELOW, *range(-1400, 5000, 100)}
"""Runs end exactly on these, so they say nothing of how a file was written."""
_MANY_ROUND_NUMBERS = 10


class Precision(NamedTuple):
    amount: int
    in_decimals: bool
    optimum: int = 0
    """The f* that was still added when the digits were counted."""

    def __str__(self) -> str:
        unit = counted(self.amount, "decimal" if self.in_decimals else "significant digit")
        return f"{unit} of f(best)" if self.optimum and not self.in_decimals else unit

    def places(self, errors: Vector) -> Indices:
        """How many decimals each error would have been written with."""
        if self.in_decimals:
            return np.full(len(errors), self.amount)
        written = np.maximum(np.abs(errors + self.optimum), 1e-300)
        return self.amount - 1 - np.floor(np.log10(written)).astype(np.int64)


def coarser(new: Precision | None, stored: Sequence[Any] | None) -> Precision | None:
    """For runs of one function that came from two sources. Digits and decimals are compared on an error of 1."""
    known = [Precision(*each) for each in (stored, new) if each]
    return min(known, key=lambda each: each.places(np.ones(1))[0], default=None)


def padded_precision(spellings: Iterable[str]) -> Precision | None:
    """That of a fixed format, such as %.8f or %.6e, which shows itself by zeros at the end of a number."""
    formats, is_padded = set(), False
    for spelling in spellings:
        mantissa, _, exponent = spelling.lower().partition("e")
        decimals = mantissa.partition(".")[2]
        # Many programs write a solved run in a way of its own.
        if float(spelling) not in (0, ZERO_BELOW) or (len(decimals) > 1 and not exponent):
            digits = len(Decimal(mantissa).as_tuple().digits)
            formats.add(Precision(digits, False) if exponent else Precision(len(decimals), True))
            # Python writes 200 as 200.0, at any precision.
            is_padded |= decimals.endswith("0") and (len(decimals) > 1 or bool(exponent))
    if not is_padded or len(formats) > 1:
        return None
    (found,) = formats
    return found if found.amount <= (_MOST_DECIMALS if found.in_decimals else _FULL_DIGITS - 2) else None


def written_precision(numbers: Vector) -> Precision | None:
    """Read from the values alone; None if they show no rounding."""
    if not (shown := set(numbers[np.isfinite(numbers)].tolist()) - _PLATEAUS):
        return None
    exact = (Decimal(repr(number)).normalize().as_tuple() for number in shown)
    digits, decimals = np.array([(len(each.digits), max(0, -int(each.exponent))) for each in exact]).T
    is_round = digits <= np.where(decimals > 0, 3, 4)
    if is_round.all() and len(shown) < _MANY_ROUND_NUMBERS:
        return None
    fills_decimals = decimals == decimals.max()
    if digits.max() >= _FULL_DIGITS:
        # Many fixed decimals give large numbers in full, and still cut the small ones short.
        in_decimals = decimals.max() <= _MOST_DECIMALS and digits[fills_decimals].min() < _FULL_DIGITS - 4
        return Precision(int(decimals.max()), True) if in_decimals else None
    # Either reading fits every number. The true one is that whose last place most numbers fill.
    if fills_decimals.sum() > (digits == digits.max()).sum():
        return Precision(int(decimals.max()), True)
    return Precision(int(digits.max()), False)
