"""The tables of a suite that shows values.

Runs are ordered by Deb's rules: the feasible by their values, and then the others by their violations.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ibeta_bench.analysis import wilcoxon
from ibeta_bench.analysis.comparison import SOLUTION_COLUMNS, Comparison
from ibeta_bench.arrays import Vector

TIE_DIGITS = 10


def _places(standings: Sequence[tuple[float, ...]]) -> list[float]:
    """Equal ones share a place."""
    places = {standing: float(place) for place, standing in enumerate(sorted(set(standings)))}
    return [places[standing] for standing in standings]


class ValueComparison(Comparison):
    """Tests and ranks see only places in that order, so an infeasible run has no number that could be averaged."""

    shows_values = True

    def _rounded(self, number: float) -> float:
        return number if self.exact else float(f"{number:.{TIE_DIGITS}g}")

    @cached_property
    def _outcomes(self) -> dict[tuple[int, str], tuple[Vector, Vector]]:
        violations, values = (self.results.runs[name].to_numpy() for name in ("violation", "value"))
        return {place: (violations[rows], values[rows]) for place, rows in self.rows.items()}

    @cached_property
    def samples(self) -> wilcoxon.Samples:
        """The values of the feasible runs."""
        return {place: values[violations == 0] for place, (violations, values) in self._outcomes.items()}

    def compared(self, function: int, labels: Iterable[str], floor: float = 0.0) -> dict[str, Vector]:
        found = {label: self._outcomes[function, label] for label in labels if (function, label) in self.rows}
        runs = [
            (self._rounded(violation), 0.0 if violation else self._rounded(value))
            for violations, values in found.values()
            for violation, value in zip(violations.tolist(), values.tolist(), strict=True)
        ]
        ends = np.cumsum([len(values) for _, values in found.values()])
        return dict(zip(found, np.split(np.array(_places(runs)), ends[:-1]), strict=False))

    def _mean(self, numbers: Vector) -> float:
        return self._rounded(wilcoxon.exact_mean(numbers)) if len(numbers) else 0.0

    def _standing(self, place: tuple[int, str]) -> tuple[float, float, float]:
        violations, feasible = self._outcomes[place][0], self.samples[place]
        return -len(feasible) / len(violations), self._mean(violations), self._mean(feasible)

    def means_at(self, floor: float) -> pd.DataFrame:
        """Places: by the share of feasible runs, then the mean violation, then the mean value."""
        table = pd.DataFrame(index=self.results.functions, columns=self.results.labels, dtype=float)
        for function in table.index:
            labels = [label for label in table if (function, label) in self.rows]
            table.loc[function, labels] = _places([self._standing((function, label)) for label in labels])
        return table

    @cached_property
    def signs_on_tiny_differences(self) -> int:
        return 0

    @cached_property
    def leads(self) -> dict[str, list[float]]:
        """None, since the problems' units differ."""
        return {}

    @cached_property
    def solutions(self) -> pd.DataFrame:
        """Each algorithm's best run. 17 digits give the very point, and so a feasible one."""
        rows, points = [], self.results.points
        for (function, label), (violations, values) in self._outcomes.items():
            best = np.lexsort((values, violations))[0]
            x = " ".join(f"{coordinate:.17g}" for coordinate in points[self.rows[function, label][best]])
            rows.append((self.results.suite.name_of(function), label, values[best], violations[best], x))
        return pd.DataFrame(rows, columns=SOLUTION_COLUMNS)
