"""Checks of the parameters that a subclass may assign during a run, long after the constructor checked them."""

import math
from typing import Any

import numpy as np

from ibeta_bench.errors import PluginMisuse

_NUMBERS = (float, int, np.floating, np.integer)


def checked_number(name: str, value: Any) -> float:
    """Return the value of the parameter `name`, which must be one finite number."""
    if isinstance(value, _NUMBERS) and math.isfinite(value):
        return float(value)
    raise PluginMisuse(f"set {name} to {value!r:.40}; it must be one finite number")


def checked_share(name: str, value: Any) -> float:
    """Return the value of the parameter `name`, which must be one number from 0 to 1."""
    if isinstance(value, _NUMBERS) and 0.0 <= value <= 1.0:
        return float(value)
    raise PluginMisuse(f"set {name} to {value!r:.40}; it must be one number from 0 to 1")
