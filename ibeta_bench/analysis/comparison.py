"""An experiment's results with all the tables that follow from them."""

from functools import cached_property

import numpy as np
import pandas as pd

from ibeta_bench.analysis import caveats, complexity, friedman, wilcoxon
from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.errors import InputError
from ibeta_bench.names import check_label, choose
from ibeta_bench.store.results import Results

ALPHA = 0.05


class Comparison:
    def __init__(
        self, results: Results, control: str | None = None, alpha: float = ALPHA, zero_below: float | None = None
    ) -> None:
        self.results, self.alpha = results, alpha
        self.zero_below: float = results.config["zero_below"] if zero_below is None else zero_below
        wanted = control or results.config["control"] or results.labels[0]
        try:
            self.control = choose(check_label(wanted), {label: label for label in results.labels}, "label")
        except InputError as error:
            raise InputError(f"{results.name}: --control: {error}") from error
        self.rivals = [label for label in results.labels if label != self.control]
        self.runs = results.runs.assign(fev=self.zeroed(results.runs["fev"].to_numpy()))

    def zeroed(self, errors: Matrix) -> Matrix:
        return np.where(errors < self.zero_below, 0.0, errors)

    @cached_property
    def rows(self) -> dict[tuple[int, str], Indices]:
        """Where in `runs` each function and algorithm has its runs."""
        return dict(self.runs.groupby(["function", "algorithm"]).indices)

    @cached_property
    def fev(self) -> pd.DataFrame:
        return wilcoxon.fev_table(self.runs, self.results.labels, self.control, self.alpha)

    def _wide(self, column: str) -> pd.DataFrame:
        wide = self.fev.pivot(index="function", columns="algorithm", values=column)
        return wide.reindex(index=self.results.functions, columns=self.results.labels).astype(float)

    @cached_property
    def counts(self) -> pd.DataFrame:
        """The number of runs, with a row for each function and a column for each algorithm."""
        return self._wide("runs").fillna(0).astype(int)

    @cached_property
    def means(self) -> pd.DataFrame:
        return self._wide("mean")

    @cached_property
    def ranked_functions(self) -> list[int]:
        """Those that every algorithm has."""
        return list(self.means.dropna().index)

    @cached_property
    def wilcoxon(self) -> pd.DataFrame:
        return wilcoxon.tally(self.fev, self.rivals)

    @cached_property
    def groups(self) -> pd.DataFrame:
        return wilcoxon.tally_by_group(self.fev, self.rivals, self.results.suite.groups)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        return friedman.friedman(self.means.dropna(), self.control, self.alpha)

    @cached_property
    def complexity(self) -> pd.DataFrame:
        return complexity.complexity_table(self.results.timings)

    @cached_property
    def caveats(self) -> list[str]:
        return [
            *caveats.unfinished(self.results, self.counts),
            *caveats.coverage(self.counts, self.ranked_functions),
            *caveats.power(self.counts, len(self.ranked_functions), self.control, self.alpha),
            *caveats.budgets(self.results),
        ]

    @cached_property
    def unfinished(self) -> bool:
        return any(caveats.unfinished(self.results, self.counts))
