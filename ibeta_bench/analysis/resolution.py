"""Errors at the resolution at which they mean something. docs/reports.md gives the rule."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.suites.catalog import ZERO_BELOW
from ibeta_bench.text import counted

_FULL_DIGITS = 17
_PLATEAUS = {ZERO_BELOW, *range(0, 1000, 100)}
"""Runs end exactly on these, so they say nothing of how a file was written."""


class Precision(NamedTuple):
    amount: int
    in_decimals: bool
    with_optimum: bool = False
    """Whether the digits are those of f(best), with f* still added."""

    def __str__(self) -> str:
        unit = counted(self.amount, "decimal" if self.in_decimals else "significant digit")
        return f"{unit} of f(best)" if self.with_optimum and not self.in_decimals else unit

    def places(self, errors: Vector, optimum: float) -> Indices:
        """How many decimals each error would have been written with."""
        if self.in_decimals:
            return np.full(len(errors), self.amount)
        written = np.maximum(np.abs(errors + optimum * self.with_optimum), 1e-300)
        return self.amount - 1 - np.floor(np.log10(written)).astype(np.int64)


def written_precision(errors: Vector, optima: Vector | None = None) -> Precision | None:
    """Read from the numbers themselves; None if they show no rounding.

    `optima` are given if the source had them added.
    """
    offsets = np.zeros(len(errors)) if optima is None else optima
    shown = {(error, offset) for error, offset in zip(errors.tolist(), offsets.tolist(), strict=True)}
    numbers = [(Decimal(repr(e)) + Decimal(repr(o))).normalize().as_tuple() for e, o in shown if e not in _PLATEAUS]
    if not numbers:
        return None
    digits, decimals = np.array([(len(each.digits), max(0, -int(each.exponent))) for each in numbers]).T
    fills_decimals = decimals == decimals.max()
    if digits.max() >= _FULL_DIGITS:
        # Many fixed decimals give large numbers in full, and still cut the small ones short.
        in_decimals = decimals.max() <= 20 and digits[fills_decimals].min() < _FULL_DIGITS - 4
        return Precision(int(decimals.max()), True) if in_decimals else None
    # Either reading fits every number. The true one is that whose last place most numbers fill.
    if fills_decimals.sum() > (digits == digits.max()).sum():
        return Precision(int(decimals.max()), True)
    return Precision(int(digits.max()), False, optima is not None)


def zeroed(errors: Vector, zero_below: float) -> Vector:
    return np.where(errors < zero_below, 0.0, errors)


def on_grid(errors: Vector, step: float) -> Vector:
    """The nearest multiples of `step`. Errors too large to have digits there stay as they are."""
    if not step:
        return errors
    with np.errstate(over="ignore"):
        return np.where(np.abs(errors) < step * 2.0**51, np.rint(errors / step) * step, errors)


def _neighbours(error: float, places: int) -> tuple[float, ...]:
    """Both, for a number that lies halfway between two at this place; else none."""
    exact, half = Decimal(repr(error)).normalize(), Decimal(5).scaleb(-places - 1)
    is_halfway = exact.as_tuple().exponent == -places - 1 and exact.as_tuple().digits[-1] == 5
    return (float(exact - half), float(exact + half)) if is_halfway else ()


def at_coarsest(
    samples: Mapping[str, Vector], precisions: Mapping[str, Precision], optimum: float
) -> dict[str, Vector]:
    """Each sample as the coarsest of these sources would have written it."""
    sources: Collection[Precision] = {precisions[label] for label in samples if label in precisions}
    if not sources:
        return dict(samples)
    rounded: dict[str, list[float]] = {}
    doubts: dict[tuple[str, int], tuple[float, ...]] = {}
    for label, errors in samples.items():
        pairs = list(
            zip(
                errors.tolist(),
                np.min([each.places(errors, optimum) for each in sources], axis=0).tolist(),
                strict=True,
            )
        )
        rounded[label] = [round(*pair) for pair in pairs]
        if label in precisions and len(sources) > 1:
            doubts |= {(label, run): both for run, pair in enumerate(pairs) if (both := _neighbours(*pair))}
    # A number that was rounded once to …5 may have lain on either side. It goes where the other sources have one.
    for (label, run), both in doubts.items():
        certain = (
            (k != run, error) for other in rounded for k, error in enumerate(rounded[other]) if (other, k) not in doubts
        )
        rounded[label][run] = min((found for found in certain if found[1] in both), default=(0, rounded[label][run]))[1]
    return {label: np.array(errors) for label, errors in rounded.items()}
