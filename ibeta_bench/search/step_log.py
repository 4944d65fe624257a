"""A row for each step of a run, for a replay."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.population import Population

PLACE_COLUMNS = ["suite", "dimension", "algorithm", "function", "run"]
STEP_COLUMNS = ["evaluations", "step", "error", "population_size", "diversity", "success_rate", "f", "cr"]
_TOLD = STEP_COLUMNS[-3:]
"""Those that only a variant knows. A subclass may record them itself."""
_TAKEN = {*PLACE_COLUMNS, *STEP_COLUMNS, "problem", "best_value"} - {*_TOLD}
_MOST_NAMES = 100


def _diversity(x: Matrix, width: Vector) -> float:
    """The mean distance to the centroid, with each side of the box as 1, as a share of its diagonal."""
    shares = (x - x[0]) / np.where(width > 0, width, 1)
    shares -= shares.sum(axis=0) / len(x)
    return float(np.sqrt(np.einsum("ij,ij->i", shares, shares) / len(width)).sum() / len(x))


class StepLog:
    """Several values of one name in one step give their mean."""

    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self._told: dict[str, list[Vector]] = {}
        self._recorded: dict[str, list[Vector]] = {}
        self._names: set[str] = set()
        self._members: set[bytes] = set()

    def cleared(self) -> "StepLog":
        vars(self).update(vars(StepLog()))
        return self

    def tell(self, **values: ArrayLike) -> None:
        """For built-in variants."""
        for name, value in values.items():
            self._told.setdefault(name, []).append(np.array(value, np.float64).ravel())

    def record(self, name: str, value: ArrayLike) -> None:
        if not (isinstance(name, str) and name.strip()) or name in _TAKEN:
            raise PluginMisuse(f"recorded a value as {name!r}. Give it a name that steps.csv does not have yet")
        self._names.add(name)
        if len(self._names) > _MOST_NAMES:
            raise PluginMisuse(f"recorded more than {_MOST_NAMES} names. Use the same names in every step")
        if (numbers := np.asarray(value)).dtype.kind not in "biuf":
            raise PluginMisuse(f"recorded {name!r} as a {type(value).__name__}. Give a number, or an array of numbers")
        self._recorded.setdefault(name, []).append(numbers.astype(np.float64).ravel())

    def take_values(self) -> dict[str, float]:
        """All that was told or recorded since the last row."""
        joined = {name: np.concatenate(parts) for name, parts in (self._told | self._recorded).items()}
        self._told, self._recorded = {}, {}
        return {
            name: float(numbers.sum()) / len(numbers) if len(numbers) else np.nan for name, numbers in joined.items()
        }

    def add_row(self, step: str, population: Population, width: Vector, evaluator: Evaluator, is_whole: bool) -> None:
        """A step that the end of the budget cut short is not whole: it selected nothing."""
        x = np.asarray(population.x, np.float64)
        members, new = [*map(np.ndarray.tobytes, x)], np.nan
        if self.rows and is_whole:
            new = sum(member not in self._members for member in members) / len(members)
        self._members = set(members)
        row = evaluator.spent, step, evaluator.best_value, len(x), _diversity(x, width), new, np.nan, np.nan
        self.rows.append(dict(zip(STEP_COLUMNS, row, strict=True)) | self.take_values())
