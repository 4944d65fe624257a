"""How numbers are printed in tables."""

import math
from collections.abc import Iterable

from ibeta_bench.analysis.values import TIE_DIGITS

_FEWEST_DIGITS = 6


def scientific(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{value:.2E}"


def probability(p: float) -> str:
    return "" if math.isnan(p) else f"{p:.4f}" if p >= 0.001 else f"{p:.2E}"


def with_digits(value: float, digits: int = TIE_DIGITS) -> str:
    return "n/a" if math.isnan(value) else f"{value + 0.0:#.{digits}G}".removesuffix(".")


def digits_to_tell_apart(values: Iterable[float]) -> int:
    """The fewest at which only those that tie print alike."""
    numbers = list(values)
    pairs = (
        (digits, {(with_digits(each, digits), with_digits(each)) for each in numbers})
        for digits in range(_FEWEST_DIGITS, TIE_DIGITS + 1)
    )
    return next(digits for digits, printed in pairs if len(dict(printed)) == len(printed))
