"""The log of a replay, which has a row for each step of a run."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.population import Population

PLACE_COLUMNS = ["suite", "dimension", "algorithm", "function", "run"]
_VARIANT_COLUMNS = ["success_rate", "f", "cr"]
"""Only a variant knows these. A subclass may record them itself."""
STEP_COLUMNS = ["evaluations", "step", "error", "population_size", "diversity", *_VARIANT_COLUMNS]
_RESERVED_NAMES = {*PLACE_COLUMNS, *STEP_COLUMNS, "problem", "best_value"} - set(_VARIANT_COLUMNS)
_MOST_NAMES = 100


class StepLog:
    """The log gathers a row for each step. Several values of one name in one step give their mean."""

    def __init__(self) -> None:
        self._start_empty()

    def _start_empty(self) -> None:
        """Begin with no rows and no values."""
        self.rows: list[dict[str, Any]] = []
        self._told: dict[str, list[Vector]] = {}
        self._recorded: dict[str, list[Vector]] = {}
        self._recorded_names: set[str] = set()
        self._previous_members: set[bytes] = set()

    def cleared(self) -> "StepLog":
        """Empty this log, for a run that starts again, and return it."""
        self._start_empty()
        return self

    def tell(self, **values: ArrayLike) -> None:
        """Note a built-in variant's values for the current step."""
        for name, value in values.items():
            numbers = np.array(value, np.float64).ravel()
            self._told.setdefault(name, []).append(numbers)

    def record(self, name: str, value: ArrayLike) -> None:
        """Check and note a user's value for the current step. It replaces what was told under the same name."""
        if not isinstance(name, str) or not name.strip() or name in _RESERVED_NAMES:
            raise PluginMisuse(f"recorded a value as {name!r}. Give it a name that steps.csv does not have yet")
        self._recorded_names.add(name)
        if len(self._recorded_names) > _MOST_NAMES:
            raise PluginMisuse(f"recorded more than {_MOST_NAMES} names. Use the same names in every step")
        numbers = np.asarray(value)
        if numbers.dtype.kind not in "biuf":  # Booleans, integers, unsigned integers and floats.
            raise PluginMisuse(f"recorded {name!r} as a {type(value).__name__}. Give a number, or an array of numbers")
        self._recorded.setdefault(name, []).append(numbers.astype(np.float64).ravel())

    def take_values(self) -> dict[str, float]:
        """Return the mean of each name that was told or recorded since the last row, and forget those values."""
        noted = self._told | self._recorded
        self._told = {}
        self._recorded = {}
        return {name: _mean(arrays) for name, arrays in noted.items()}

    def add_row(self, step: str, population: Population, width: Vector, evaluator: Evaluator, is_whole: bool) -> None:
        """Add the row of a step. One that the end of the budget cut short is not whole, and selected nothing."""
        x = np.asarray(population.x, np.float64)
        members = [member.tobytes() for member in x]
        # The share of new members stands in for the success rate of a variant that tells none.
        share_of_new = np.nan
        if self.rows and is_whole:
            new_members = [member for member in members if member not in self._previous_members]
            share_of_new = len(new_members) / len(members)
        self._previous_members = set(members)

        row = {
            "evaluations": evaluator.spent,
            "step": step,
            "error": evaluator.best_value,
            "population_size": len(x),
            "diversity": _diversity(x, width),
            "success_rate": share_of_new,
            "f": np.nan,
            "cr": np.nan,
        }
        self.rows.append(row | self.take_values())


def _mean(arrays: list[Vector]) -> float:
    """Return the mean of all numbers in the arrays, or NaN if there are none."""
    numbers = np.concatenate(arrays)
    if len(numbers) == 0:
        return np.nan
    return float(numbers.sum()) / len(numbers)


def _diversity(x: Matrix, width: Vector) -> float:
    """Return the mean distance to the centroid as a share of the box's diagonal, with each side of the box as 1."""
    scaled = (x - x[0]) / np.where(width > 0, width, 1)
    deviations = scaled - scaled.sum(axis=0) / len(x)
    squared_distances = np.einsum("ij,ij->i", deviations, deviations)
    distances = np.sqrt(squared_distances / len(width))
    return float(distances.sum() / len(x))
