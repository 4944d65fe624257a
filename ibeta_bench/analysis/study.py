"""All the settings of an experiment, with the tables over them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.analysis import caveats, friedman, wilcoxon
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.scores import Score, competition_scores
from ibeta_bench.store.naming import Budget
from ibeta_bench.store.records import Listed, StoredSetting
from ibeta_bench.store.results import warnings_of
from ibeta_bench.text import listed

SUMMARY_COLUMNS = ["suite", "dimension", "algorithm", *wilcoxon.OUTCOMES, "mean_rank"]
_TEST_COLUMNS = friedman.FRIEDMAN_COLUMNS[2:]


def _budget_column(budgets: list[Budget | None]) -> Any:
    has_texts = any(isinstance(budget, str) for budget in budgets)
    return pd.array(budgets, dtype=object if has_texts else "Int64")


def _as_multiple(setting: StoredSetting) -> str | None:
    """Return the budget as a text such as 100*D, if it is a multiple of the dimension."""
    if setting.budget_per_dimension:
        return f"{setting.budget_per_dimension}*D"
    if setting.budget and setting.dimension and setting.budget % setting.dimension == 0:
        return f"{setting.budget // setting.dimension}*D"
    return None


def _beneath_one_another(tables: list[pd.DataFrame], budgets: list[Budget | None]) -> pd.DataFrame:
    """Join the tables, and add the budget of each as the last column."""
    filled = [table for table in tables if len(table)]
    joined = pd.concat(filled or tables[:1], ignore_index=True)
    return joined.assign(budget=_budget_column(budgets).repeat([len(table) for table in tables]))


def _with_budgets_of_imports(table: pd.DataFrame, study: "Study") -> pd.DataFrame:
    """Give the rows of imported runs their own budget, which may be unknown, in the place of the setting's."""
    for results in (each.results for each in study.comparisons):
        for label, identity in results.identities.items():
            if identity.kind == "imported":
                is_in_setting = (table["suite"] == results.suite.name) & (table["dimension"] == results.shown_dimension)
                table.loc[is_in_setting & (table["algorithm"] == label), "budget"] = identity.budget
    return table


def _stacked(table: Callable[[Comparison], pd.DataFrame], is_by_run: bool = False) -> "cached_property[pd.DataFrame]":
    """Return a property with that table of every setting."""

    def stack(study: "Study") -> pd.DataFrame:
        tables = []
        for comparison in study.comparisons:
            own = table(comparison).copy()
            own.insert(0, "suite", comparison.results.suite.name)
            own.insert(1, "dimension", comparison.results.shown_dimension)
            tables.append(own)
        joined = _beneath_one_another(tables, [each.results.setting.shown_budget for each in study.comparisons])
        return _with_budgets_of_imports(joined, study) if is_by_run else joined

    return cached_property(stack)


def _pooled(table: Callable[["Study"], pd.DataFrame]) -> "cached_property[pd.DataFrame]":
    """Return a property with that table over all settings of each budget. Budgets repeat the same functions."""

    def pool(study: "Study") -> pd.DataFrame:
        return _beneath_one_another([*map(table, study.by_budget)], [each.budget for each in study.by_budget])

    return cached_property(pool)


def _signed_rank(study: "Study") -> pd.DataFrame:
    leads = {rival: [d for each in study.comparisons for d in each.leads.get(rival, ())] for rival in study.rivals}
    return wilcoxon.signed_rank(leads)


def _scores(study: "Study") -> pd.DataFrame:
    tables = {score.suite.name: score.table for score in study.competition_scores}
    if not tables:
        return pd.DataFrame(columns=["suite", "algorithm", "score"])
    return pd.concat(tables, names=["suite", "algorithm"]).reset_index()


def _summary_rows(scope: "Comparison | Study", labels: list[str], place: dict[str, Any]) -> list[dict[str, Any]]:
    tallies = scope.wilcoxon.set_index("algorithm").to_dict("index")
    ranks = scope.friedman.set_index("algorithm").to_dict("index")
    return [{"algorithm": label} | tallies.get(label, {}) | ranks.get(label, {}) | place for label in labels]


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
    """Tables with the columns `suite` and `dimension` hold every setting. The others pool those of one budget."""

    def __init__(self, comparisons: Sequence[Comparison], all_labels: Sequence[str] = ()) -> None:
        """`all_labels` are those of the whole experiment, if these comparisons leave some out."""
        self.comparisons, first = list(comparisons), comparisons[0]
        self.name, self.control, self.alpha = first.results.name, first.control, first.alpha
        self.labels = list(dict.fromkeys(label for each in comparisons for label in each.results.labels))
        self.rivals = [label for label in self.labels if label != self.control]
        self.all_labels = list(all_labels or self.labels)

    runs = _stacked(_whole_runs, is_by_run=True)
    curves = _stacked(_long_curves, is_by_run=True)
    fev = _stacked(lambda each: each.fev)
    groups = _stacked(lambda each: each.groups)
    complexity = _stacked(lambda each: each.complexity)
    solutions = _stacked(lambda each: each.solutions)
    ert = _stacked(lambda each: each.ert)
    settings = _stacked(lambda each: each.settings)
    opposition = _stacked(lambda each: each.opposition)
    centre_bias = _stacked(lambda each: each.centre_bias)

    wilcoxon = _pooled(lambda each: wilcoxon.tally(each.fev, each.rivals))
    friedman = _pooled(lambda each: friedman.friedman(each.means.dropna(), each.control, each.alpha))
    signed_rank = _pooled(_signed_rank)
    scores = _pooled(_scores)

    @cached_property
    def by_budget(self) -> "list[Study]":
        """A study for each budget that the config lists. With one budget it is this study itself."""
        groups: dict[str, list[Comparison]] = {}
        for comparison in self.comparisons:
            groups.setdefault(comparison.results.setting.budget_name, []).append(comparison)
        if len(groups) == 1:
            return [self]
        return [Study(group, self.all_labels) for group in groups.values()]

    @property
    def has_several_budgets(self) -> bool:
        return len(self.by_budget) > 1

    @property
    def has_several_settings_per_budget(self) -> bool:
        return len(self.comparisons) > len(self.by_budget)

    @property
    def budget_name(self) -> str:
        """For a part of `by_budget`, its entry in the config's list of budgets. Without such a list it is empty."""
        return self.comparisons[0].results.setting.budget_name

    @cached_property
    def budget(self) -> Budget | None:
        """The budget that all settings share: a number of evaluations, or a text such as 100*D."""
        settings = [each.results.setting for each in self.comparisons]
        for spelling in (lambda setting: setting.shown_budget, _as_multiple):
            budgets = set(map(spelling, settings))
            if len(budgets) == 1:
                return budgets.pop()
        return None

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
    def means(self) -> pd.DataFrame:
        """The means that ranks see, with a row for each function of each setting."""
        return pd.concat([each.means.reindex(columns=self.labels) for each in self.comparisons], ignore_index=True)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Rows for each setting, and then rows with `all` and `all` for each budget, with Friedman's test."""
        rows = []
        for comparison in self.comparisons:
            results = comparison.results
            place = {"suite": results.suite.name, "dimension": results.shown_dimension}
            rows += _summary_rows(comparison, results.labels, place | {"budget": results.setting.shown_budget})
        for part in self.by_budget:
            rows += _summary_rows(part, part.labels, {"suite": "all", "dimension": "all", "budget": part.budget})
        table = pd.DataFrame(rows, columns=SUMMARY_COLUMNS + _TEST_COLUMNS)
        table["budget"] = _budget_column([row["budget"] for row in rows])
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
    def competition_scores(self) -> list[Score]:
        """The competitions' scores, for each budget in turn."""
        return [score for part in self.by_budget for score in competition_scores(part.comparisons)]

    @cached_property
    def caveats(self) -> list[str]:
        if len(self.comparisons) == 1:
            return self.comparisons[0].caveats
        settings: dict[str, list[str]] = {}
        for each in self.comparisons:
            # Too few functions in one setting may be enough over all.
            for caveat in (caveat for caveat in each.caveats if not caveat.startswith(caveats.FEW_FUNCTIONS)):
                settings.setdefault(caveat, []).append(each.results.title)
        found = []
        for text, where in settings.items():
            found.append(text if len(where) == len(self.comparisons) else f"{' and '.join(where)}: {text}")
        for part in self.by_budget:
            found += part._caveats_on_ranks()
        return list(dict.fromkeys(found))

    def _caveats_on_ranks(self) -> list[str]:
        ranked = len(self.means.dropna())
        found = []
        if ranked < len(self.means) and self.rivals and len(self.comparisons) > 1:
            found.append(f"Ranks over all settings use only the {ranked} of {len(self.means)} problems that all have.")
        return [*found, *caveats.rank_power(len(self.labels), ranked, self.alpha)]

    @property
    def caveats_without_ranks(self) -> list[str]:
        """The caveats for a table that has no ranks over the functions."""
        return [caveat for caveat in self.caveats if not caveat.startswith(caveats.FEW_FUNCTIONS)]
