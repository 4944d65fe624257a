"""Which figures a report has, and the numbers that each one plots."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.analysis import curves, runtimes
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.friedman import critical_difference
from ibeta_bench.analysis.resolution import zeroed
from ibeta_bench.analysis.study import Study
from ibeta_bench.arrays import Matrix
from ibeta_bench.report import drawing, wording
from ibeta_bench.report.canvas import Frame
from ibeta_bench.report.rendering import Drawing
from ibeta_bench.report.styles import styles_for
from ibeta_bench.store.records import Listed
from ibeta_bench.text import spelt


class SettingFigures:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison, results = comparison, comparison.results
        self._suite, self._styles = results.suite, styles_for(results.labels, comparison.control)
        self._budget = results.setting.budget
        self._budget_name = "Evaluations" if self._budget else "Share of the budget"
        self.quartiles: dict[int, dict[str, curves.Curve]] = {}
        """Results that were imported as final errors have none."""
        for function, label in comparison.rows:
            if len((curve := curves.quartiles(results.layout.shares, self._traces(function, label))).shares):
                self.quartiles.setdefault(function, {})[label] = curve

    def _plotted(self, function: int, numbers: Any) -> Any:
        """Errors, or values where the optimum is unknown."""
        if not self.comparison.shows_values:
            return zeroed(numbers, self.comparison.zero_below)
        return numbers - (self._suite.optima[function - 1] or 0.0)

    def _traces(self, function: int, label: str) -> Matrix:
        assert self.comparison.results.traces is not None
        return self._plotted(function, self.comparison.results.traces[self.comparison.rows[function, label]])

    def _has_errors(self, function: int) -> bool:
        return not self.comparison.shows_values or self._suite.optima[function - 1] is not None

    def _quantity(self, functions: Iterable[int]) -> str:
        return " or ".join(sorted({"error" if self._has_errors(function) else "value" for function in functions}))

    def _title(self, function: int) -> str:
        return self._suite.name_of(function) + " (value)" * (not self._has_errors(function))

    def _frame(self, labels: Any, x_label: str, y_label: str, topic: str = "") -> Frame:
        legend = {label: style for label, style in self._styles.items() if label in labels}
        linear = [self._title(function) for function in self._suite.functions if not self._has_errors(function)]
        return Frame(
            topic + wording.subject(self.comparison), self.comparison.caveats, legend, x_label, y_label, linear
        )

    def convergence(self, functions: Sequence[int]) -> Drawing:
        found = {self._title(function): self.quartiles[function] for function in functions}
        labels = {label for each in found.values() for label in each}
        whose = "" if drawing.has_all_bands(len(labels)) else "the control’s "
        y_label = f"Median {self._quantity(functions)}, with {whose}quartiles"
        topic = f"{self._suite.name_of(functions[0])}, " if len(functions) == 1 else ""
        return partial(drawing.convergence, self._frame(labels, self._budget_name, y_label, topic), found, self._budget)

    def boxplots(self) -> Drawing | None:
        quantiles: dict[str, dict[str, Any]] = {}
        samples = {place: sample for place, sample in self.comparison.samples.items() if len(sample)}
        for (function, label), sample in samples.items():
            five = np.quantile(self._plotted(function, sample), (0, 0.25, 0.5, 0.75, 1))
            quantiles.setdefault(self._title(function), {})[label] = five
        key = "Algorithms in the legend's order. Marker: median; box: quartiles; whiskers: best and worst."
        key += " Feasible runs only." * self.comparison.shows_values
        frame = self._frame(self._styles, key, f"Final {self._quantity(function for function, _ in samples)}")
        return partial(drawing.boxplots, frame, quantiles) if quantiles else None

    def _runtime_ecdf(self, all_runtimes: Matrix, budget: int) -> Drawing:
        functions, rows = self.comparison.ranked_functions, self.comparison.rows
        reached = {
            label: runtimes.targets_reached([all_runtimes[rows[function, label]] for function in functions], budget)
            for label in self._styles
        }
        frame = self._frame(reached, "Evaluations / D", "Share of targets reached (1e2 to 1e-8)")
        return partial(drawing.runtime_ecdf, frame, reached, budget / self.comparison.results.dimension)

    def ecdf(self) -> Drawing | None:
        """On the functions that every algorithm has. Targets are errors, so each needs a known optimum."""
        functions, results = self.comparison.ranked_functions, self.comparison.results
        if not (functions and all(map(self._has_errors, functions))):
            return None
        if results.runtimes is not None and self._budget:
            return self._runtime_ecdf(results.runtimes, self._budget)
        reached = {
            label: curves.targets_reached(results.layout.shares, [self._traces(each, label) for each in functions])
            for label in self._styles
            if self.comparison.shows_values or all(label in self.quartiles.get(each, ()) for each in functions)
        }
        frame = self._frame(reached, self._budget_name, "Share of targets reached (1e4 to 1e-8)")
        return partial(drawing.ecdf, frame, reached, self._budget) if reached else None


def _ranks(study: Study) -> Drawing:
    styles, ranks = styles_for(study.labels, study.control), study.friedman.set_index("algorithm")
    places = []
    for label, row in ranks.sort_values("mean_rank", kind="stable").iterrows():
        remark = "p < 0.001" if row.p_hochberg < 0.001 else f"p = {row.p_hochberg:.3f}"
        remark = "control" if label == study.control else remark
        places.append(drawing.Place(label, styles[label], row.mean_rank, remark, row.significant))
    difference = critical_difference(len(places), len(study.means.dropna()), study.alpha)
    key = (
        f"Mean rank (lower is better). Shaded: the critical difference from the control, ±{difference:.2f} "
        f"(Bonferroni-Dunn). Bold: significant by Hochberg's p, at {study.alpha:g}."
    )
    return partial(drawing.ranks, Frame(wording.subject(study), study.caveats, {}, key, ""), places, difference)


def _in_order(values: list[Any]) -> list[str]:
    are_numbers = all(isinstance(value, int | float) for value in values)
    return list(dict.fromkeys(map(spelt, sorted(values) if are_numbers else values)))


def effects(study: Study) -> Iterator[drawing.Effect]:
    """For each sweep, the mean rank against each parameter, averaged over the others; and against two together."""
    ranks = study.friedman.set_index("algorithm")["mean_rank"]
    families: dict[tuple[str, ...], list[Listed]] = {}
    for entry in study.swept:
        families.setdefault((entry.family, *entry.swept), []).append(entry)
    for (family, *names), entries in families.items():
        keys = {name: [spelt(entry.swept[name]) for entry in entries] for name in names}
        own = pd.Series([ranks[entry.label] for entry in entries])
        values = {name: _in_order([entry.swept[name] for entry in entries]) for name in names}
        for name in names:
            yield drawing.Effect(
                family, [name], [values[name]], own.groupby(keys[name]).mean()[values[name]].to_numpy()
            )
        if len(names) == 2:
            grid = own.groupby([keys[name] for name in names]).mean().unstack().loc[values[names[0]], values[names[1]]]
            yield drawing.Effect(family, names, list(values.values()), grid.to_numpy())


def figures_of(study: Study, is_summary: bool) -> dict[str, Drawing]:
    """By name, in the order of the page."""
    figures: dict[str, Drawing | None] = {}
    if not study.friedman.empty:
        figures["ranks"] = _ranks(study)
        if study.swept:
            key = "Mean rank (lower is better), averaged over any other swept parameter"
            frame = Frame(wording.subject(study), study.caveats, {}, key, "")
            figures["sensitivity"] = partial(drawing.sensitivity, frame, list(effects(study)))
    if not is_summary and study.comparisons[0].rows:
        setting = SettingFigures(study.comparisons[0])
        traced = list(setting.quartiles)
        figures |= {"ecdf": setting.ecdf(), "convergence": setting.convergence(traced) if traced else None}
        figures["boxplots"] = setting.boxplots()
        figures |= {f"convergence_f{function:02}": setting.convergence([function]) for function in traced}
    return {name: figure for name, figure in figures.items() if figure}
