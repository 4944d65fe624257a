"""All the settings of an experiment, with the tables over them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.analysis import caveats, friedman, scores, wilcoxon
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.store.records import Listed
from ibeta_bench.store.results import warnings_of
from ibeta_bench.text import listed

SUMMARY_COLUMNS = ["suite", "dimension", "algorithm", *wilcoxon.OUTCOMES, "mean_rank"]
_TEST_COLUMNS = friedman.FRIEDMAN_COLUMNS[2:]


def _stacked(table: Callable[[Comparison], pd.DataFrame]) -> "cached_property[pd.DataFrame]":
    """That table of every setting, one beneath another."""

    def stack(study: "Study") -> pd.DataFrame:
        tables = {(each.results.suite.name, each.results.shown_dimension): table(each) for each in study.comparisons}
        filled, names = {place: found for place, found in tables.items() if len(found)}, ["suite", "dimension"]
        return pd.concat(filled or tables, names=names).reset_index(names).reset_index(drop=True)

    return cached_property(stack)


def _long_curves(comparison: Comparison) -> pd.DataFrame:
    """Each run's best error at each hundredth of the budget and each checkpoint, where it is known."""
    results = comparison.results
    assert results.traces is not None
    counts = np.empty(results.traces.shape, np.int64)
    for (function, label), rows in comparison.rows.items():
        counts[rows] = results.layout.evaluations(results.budget_of(label, function))
    # In a short run, several columns fall on one evaluation.
    known = np.isfinite(results.traces) & (np.diff(counts, axis=1, prepend=0) != 0)
    places = results.runs[["algorithm", "function", "run"]].iloc[known.nonzero()[0]]
    curves = places.assign(evaluations=counts[known], error=results.traces[known])
    if comparison.shows_values:
        optima = np.array(results.suite.optima, np.float64)[curves["function"] - 1]
        return curves.assign(error=curves["error"] - optima, value=curves["error"])
    return curves


def _whole_runs(comparison: Comparison) -> pd.DataFrame:
    """Points are tuples, so that rows can still be compared and hashed."""
    results, runs = comparison.results, comparison.results.runs
    has_optimum = runs["function"].map(lambda function: results.suite.optima[function - 1] is not None).astype(bool)
    feterms = pd.Series(results.feterms, runs.index, "Int64").where(has_optimum)
    points = [tuple(each.tolist()) or None for each in results.points] if results.points is not None else None
    return runs.assign(feterm=feterms, point=pd.Series(points or [None] * len(runs), runs.index, object))


class Study:
    """Tables with the columns `suite` and `dimension` hold every setting. The others are over all of them."""

    def __init__(self, comparisons: Sequence[Comparison], all_labels: Sequence[str] = ()) -> None:
        """`all_labels` are those of the whole experiment, if these comparisons leave some out."""
        self.comparisons, first = list(comparisons), comparisons[0]
        self.name, self.control, self.alpha = first.results.name, first.control, first.alpha
        self.labels = list(dict.fromkeys(label for each in comparisons for label in each.results.labels))
        self.rivals = [label for label in self.labels if label != self.control]
        self.all_labels = list(all_labels or self.labels)

    runs = _stacked(_whole_runs)
    curves = _stacked(_long_curves)
    fev = _stacked(lambda each: each.fev)
    groups = _stacked(lambda each: each.groups)
    complexity = _stacked(lambda each: each.complexity)
    solutions = _stacked(lambda each: each.solutions)
    ert = _stacked(lambda each: each.ert)
    settings = _stacked(lambda each: each.settings)

    @cached_property
    def early_ends(self) -> dict[str, float]:
        labels = dict.fromkeys(label for each in self.comparisons for label in each.early_ends)
        return {label: min(each.early_ends.get(label, 1.0) for each in self.comparisons) for label in labels}

    @cached_property
    def stale(self) -> list[str]:
        """A warning for each of the user's files that was edited after its runs."""
        files: dict[str, dict[str, None]] = {}
        for results in (each.results for each in self.comparisons):
            for label in results.labels:
                for file in results.edited.get(label, ()):
                    files.setdefault(file, {})[label] = None
        whose = {file: listed([*own]) if len(own) < 4 else f"{len(own)} algorithms" for file, own in files.items()}
        mend = "so these are the old code's numbers. Give the `run` command again."
        return [f"{file} was edited after the runs of {labels}, {mend}" for file, labels in whose.items()]

    @cached_property
    def warnings(self) -> list[str]:
        """The stored warnings about the user's code. Each starts with the labels of the algorithms that have it."""
        return warnings_of(each.results for each in self.comparisons)

    @cached_property
    def wilcoxon(self) -> pd.DataFrame:
        return wilcoxon.tally(self.fev, self.rivals)

    @cached_property
    def means(self) -> pd.DataFrame:
        """The means that ranks see, with a row for each function of each setting."""
        return pd.concat([each.means.reindex(columns=self.labels) for each in self.comparisons], ignore_index=True)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        return friedman.friedman(self.means.dropna(), self.control, self.alpha)

    @cached_property
    def signed_rank(self) -> pd.DataFrame:
        leads = {rival: [d for each in self.comparisons for d in each.leads.get(rival, ())] for rival in self.rivals}
        return wilcoxon.signed_rank(leads)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each setting, then rows with `all` and `all`, each with its Friedman-Hochberg test."""
        rows = []
        parts = [
            (each.results.suite.name, each.results.shown_dimension, each.results.labels, each)
            for each in self.comparisons
        ]
        scopes: list[tuple[Any, ...]] = [*parts, ("all", "all", self.labels, self)]
        for suite, dimension, labels, scope in scopes:
            tallies, ranks = (
                table.set_index("algorithm").to_dict("index") for table in (scope.wilcoxon, scope.friedman)
            )
            place = {"suite": suite, "dimension": dimension}
            rows += [place | {"algorithm": label} | tallies.get(label, {}) | ranks.get(label, {}) for label in labels]
        table = pd.DataFrame(rows, columns=SUMMARY_COLUMNS + _TEST_COLUMNS)
        return table.astype(dict.fromkeys(wilcoxon.OUTCOMES, "Int64"))

    @cached_property
    def swept(self) -> list[Listed]:
        """The algorithms that came from a sweep."""
        entries, labels = self.comparisons[0].results.setting.algorithms, set(self.labels)
        return [entry for entry in entries if entry.swept and entry.label in labels]

    @cached_property
    def parameters(self) -> pd.DataFrame:
        rows = [(entry.label, name, value) for entry in self.swept for name, value in entry.swept.items()]
        return pd.DataFrame(rows, columns=["algorithm", "parameter", "value"], dtype=object)

    @cached_property
    def competition_scores(self) -> list[scores.Score]:
        return scores.competition_scores(self.comparisons)

    @cached_property
    def scores(self) -> pd.DataFrame:
        tables = {score.suite.name: score.table for score in self.competition_scores}
        if not tables:
            return pd.DataFrame(columns=["suite", "algorithm", "score"])
        return pd.concat(tables, names=["suite", "algorithm"]).reset_index()

    @cached_property
    def caveats(self) -> list[str]:
        if len(self.comparisons) == 1:
            return self.comparisons[0].caveats
        settings: dict[str, list[str]] = {}
        for each in self.comparisons:
            # Too few functions in one setting may be enough over all.
            for caveat in (caveat for caveat in each.caveats if not caveat.startswith(caveats.FEW_FUNCTIONS)):
                settings.setdefault(caveat, []).append(each.results.title)
        everywhere, ranked = len(self.comparisons), len(self.means.dropna())
        found = [
            text if len(where) == everywhere else f"{' and '.join(where)}: {text}" for text, where in settings.items()
        ]
        if ranked < len(self.means) and self.rivals:
            found.append(f"Ranks over all settings use only the {ranked} of {len(self.means)} problems that all have.")
        return [*found, *caveats.rank_power(len(self.labels), ranked, self.alpha)]
