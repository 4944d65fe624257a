"""Constraints through one number, the key, whose order is that of Deb's rules.

A feasible point's key is its value. Any other's is 2³⁵⁰ times its violation, the mean of max(0, g), and lies above
every value. A power of two costs no digit. A key must never be stored, averaged or printed.
"""

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import helper, kernel
from ibeta_bench.errors import PluginMisuse

LEAST_INFEASIBLE = 2.0**200
_SCALE, _MOST_VIOLATION = 2.0**350, 2.0**150


@kernel
def violation_of(g: Vector) -> float:
    """0 only if every g ≤ 0, and ∞ if any is NaN."""
    total = 0.0
    for each in g:
        total += np.inf if np.isnan(each) else max(each, 0.0)
    return max(total / len(g), 5e-324) if total else 0.0


@helper
def key_of(value: float, g: Vector) -> float:
    for each in g:
        if np.isnan(each):
            return np.inf
    violation = violation_of(g)
    if violation > 0:
        return _SCALE * min(max(violation, 1 / _MOST_VIOLATION), _MOST_VIOLATION)
    return np.inf if np.isnan(value) else value


@kernel
def _fill(values: Vector, g: Matrix, out: Vector) -> None:
    for i in range(len(values)):
        out[i] = key_of(values[i], g[i])


def keys_of(values: Vector, g: Matrix) -> Vector:
    """From values of shape (n,) and constraints of shape (n, m)."""
    if g.shape[1] and (huge := np.isfinite(values) & (values >= LEAST_INFEASIBLE) & (g <= 0).all(axis=1)).any():
        rule = "With constraints, values must be below 1e60, or else inf."
        raise PluginMisuse(f"func gave {values[huge][0]:.3g} at a feasible point. {rule}")
    _fill(values, g, out := np.empty(len(values)))
    return out
