"""`minimize`: any DE with any OBL, on the user's own function."""

import math
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError
from scipy.optimize import Bounds, OptimizeResult

from ibeta_bench import limits
from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.registry import REGISTRIES, find_variant
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import spend_budget
from ibeta_bench.search.roles import DE, Opposition
from ibeta_bench.suites.catalog import BUDGET_PER_DIMENSION, HIGH, LOW


class _Scaling:
    """Drops the fixed coordinates, and scales the others by powers of two to about the width of the CEC box.

    iBetaCOBL's diversity and threshold depend on the box's width, and were chosen for that one. A power of two
    changes no digit, and no sum of the scaled numbers can overflow.
    """

    def __init__(self, bounds: ArrayLike | Bounds) -> None:
        pairs = np.column_stack((bounds.lb, bounds.ub)) if isinstance(bounds, Bounds) else np.array(bounds, np.float64)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
            raise ValueError(f"bounds must be a list of (low, high) pairs, not of shape {pairs.shape}")
        for j, (low, high) in enumerate(pairs):
            if not (math.isfinite(low) and math.isfinite(high) and low <= high):
                raise ValueError(f"bounds[{j}] is ({low}, {high}); both must be finite, with low <= high")
        self._least, self._most = pairs.T.astype(np.float64)
        self._free = self._least < self._most
        least, most = self._least[self._free], self._most[self._free]
        magnitude = np.frexp(np.maximum(np.abs(least), np.abs(most)))[1]
        width = np.ldexp(most, -magnitude) - np.ldexp(least, -magnitude)
        self._exponents = magnitude + np.rint(np.log2(width / (HIGH - LOW))).astype(magnitude.dtype)
        self.low: Vector = np.ldexp(least, -self._exponents)
        self.high: Vector = np.ldexp(most, -self._exponents)

    def restore(self, scaled: Matrix) -> Matrix:
        points = np.tile(self._least, (len(scaled), 1))
        points[:, self._free] = np.ldexp(scaled, self._exponents)
        # A bound far smaller than its partner can underflow in the scaling.
        return np.clip(points, self._least, self._most)


def _variant(kind: str, given: Any, base: type) -> Any:
    if isinstance(given, base):
        return deepcopy(given)
    parameters = dict(given) if isinstance(given, Mapping) else {"name": given}
    name = parameters.pop("name", None)
    if isinstance(name, str) or (name is None and kind == "obl"):
        name = REGISTRIES[kind][find_variant(kind, name or "none")]
    if not (isinstance(name, type) and issubclass(name, base)):
        raise ValueError(f"{kind} must be a variant's name, a dict with 'name', or a subclass of {kind.upper()}")
    try:
        return name(**parameters)
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(f"{kind} parameter {first['loc'][0]}: {first['msg']}") from None


def _seed_sequence(seed: int | np.random.Generator | None) -> np.random.SeedSequence:
    return np.random.SeedSequence(
        seed.integers(2**63, size=2).tolist() if isinstance(seed, np.random.Generator) else seed
    )


def minimize(
    func: Callable[[Any], Any],
    bounds: ArrayLike | Bounds,
    de: str | Mapping[str, Any] | type[DE] | DE = "de-rand-1-bin",
    obl: str | Mapping[str, Any] | type[Opposition] | Opposition | None = "ibetacobl",
    budget: float | None = None,
    seed: int | np.random.Generator | None = None,
    vectorized: bool = False,
) -> OptimizeResult:
    """Minimise `func` inside a box.

    Args:
        func: takes a point of shape (D,) and returns a number. NaN counts as worse than any number.
        bounds: one finite (low, high) pair a coordinate. low = high fixes the coordinate.
        de, obl: a name from `ibeta-bench list`, a dict such as `{"name": "ibetacobl", "jump_rate": 0.1}`, or a
            class or instance of your own.
        budget: how many points are evaluated; by default 10000·D. A box that is a single point takes one.
        seed: the same seed gives the same result. By default each call differs.
        vectorized: `func` takes shape (n, D) and returns n numbers.

    Returns:
        SciPy's `OptimizeResult`, with `x`, `fun`, `nfev`, `success` and `message`. It succeeds unless every value
        was NaN.
    """
    scaling = _Scaling(bounds)
    host, opposition = _variant("de", de, DE), _variant("obl", obl, Opposition)
    dimension = len(scaling.low)
    if budget is None:
        budget = BUDGET_PER_DIMENSION * scaling.restore(scaling.low[None]).shape[1]
    if not (isinstance(budget, int | float | np.number) and 1 <= budget <= limits.BUDGET and budget == int(budget)):
        raise ValueError(f"budget must be a whole number from 1 to {limits.BUDGET:.0e}, not {budget!r}")

    def objective(scaled: Matrix) -> Vector:
        points = scaling.restore(scaled)
        values = np.array(func(points) if vectorized else [func(point) for point in points])
        if values.size != len(points) or values.dtype.kind == "c" or (values.dtype == object and None in values):
            raise ValueError(
                f"func must return one real number a point; for {len(points)} points it gave {values.dtype} values "
                f"of shape {values.shape}"
            )
        return values.astype(np.float64).reshape(-1)

    if dimension == 0:
        best, value, spent = scaling.low, float(objective(scaling.low[None])[0]), 1
    else:
        evaluator = Evaluator(objective, dimension, int(budget))
        spend_budget(host, opposition, scaling.low, scaling.high, evaluator, _seed_sequence(seed))
        best, value, spent = evaluator.best_point, evaluator.best_value, evaluator.spent
    success = not math.isnan(value)
    message = f"Evaluated {spent} points." if success else "Every value was NaN."
    return OptimizeResult(x=scaling.restore(best[None])[0], fun=value, nfev=spent, success=success, message=message)
