"""Which figures a report has, and the numbers that each one plots."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ibeta_bench.analysis import curves, runtimes
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.resolution import zeroed
from ibeta_bench.analysis.study import Study
from ibeta_bench.arrays import Matrix
from ibeta_bench.report import drawing, opposition, rank_figures, wording
from ibeta_bench.report.canvas import Frame
from ibeta_bench.report.rendering import Drawing, Plot
from ibeta_bench.report.styles import styles_for
from ibeta_bench.report.tables import about


class SettingFigures:
    def __init__(self, comparison: Comparison, all_labels: Sequence[str]) -> None:
        self.comparison, results, styles = comparison, comparison.results, styles_for(all_labels, comparison.control)
        self._suite, self._styles = results.suite, {label: styles[label] for label in results.labels}
        self._subject = about(comparison)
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

    def _frame(self, labels: Any, x_label: str, y_label: str) -> Frame:
        legend = {
            wording.marked(self.comparison, label): style for label, style in self._styles.items() if label in labels
        }
        linear = [self._title(function) for function in self._suite.functions if not self._has_errors(function)]
        return Frame(legend, x_label, y_label, linear)

    def _plot(self, draw: Drawing, caption: str, labels: Any, panels: int = 1) -> Plot:
        caption = wording.joined(caption, wording.early_ends(self.comparison, labels))
        return Plot(draw, caption, self.comparison.caveats, panels > 1)

    def _marked(self, by_label: Mapping[str, Any]) -> dict[str, Any]:
        return {wording.marked(self.comparison, label): each for label, each in by_label.items()}

    def convergence(self, functions: Sequence[int]) -> Plot:
        found = {self._title(function): self._marked(self.quartiles[function]) for function in functions}
        labels, quantity = {label for each in functions for label in self.quartiles[each]}, self._quantity(functions)
        whose = "" if drawing.has_all_bands(len(labels)) else "the control’s "
        topic = f"{self._suite.name_of(functions[0])} of " if len(functions) == 1 else ""
        caption = (
            f"Convergence on {topic}{self._subject}. Lines are the medians of the best {quantity} so far, and shading "
            f"spans {whose}quartiles. On a logarithmic axis, zeros lie on the line marked 0."
        )
        frame = self._frame(labels, self._budget_name, f"Median {quantity}")
        return self._plot(partial(drawing.convergence, frame, found, self._budget), caption, labels, len(found))

    def boxplots(self) -> Plot | None:
        quantiles: dict[str, dict[str, Any]] = {}
        samples = {place: sample for place, sample in self.comparison.samples.items() if len(sample)}
        for (function, label), sample in samples.items():
            five = np.quantile(self._plotted(function, sample), (0, 0.25, 0.5, 0.75, 1))
            quantiles.setdefault(self._title(function), {})[wording.marked(self.comparison, label)] = five
        quantity = self._quantity(function for function, _ in samples)
        caption = (
            f"The final {quantity} of the {'feasible ' * self.comparison.shows_values}runs on {self._subject}, in the "
            "legend’s order. A marker is the median, a box spans the quartiles, and the whiskers reach the best and "
            "the worst run."
        )
        draw = partial(drawing.boxplots, self._frame(self._styles, "", f"Final {quantity}"), quantiles)
        return self._plot(draw, caption, self._styles, len(quantiles)) if quantiles else None

    def _ecdf_caption(self, targets: str) -> str:
        return (
            f"The share of the {targets} that the runs have reached on {self._subject}. It is over the functions that "
            "every algorithm has, and each of them weighs the same."
        )

    def _runtime_ecdf(self, all_runtimes: Matrix, budget: int) -> Plot:
        functions, rows = self.comparison.ranked_functions, self.comparison.rows
        reached = {
            label: runtimes.targets_reached([all_runtimes[rows[function, label]] for function in functions], budget)
            for label in self._styles
        }
        frame = self._frame(reached, "Evaluations / D", "Share of targets reached")
        draw = partial(drawing.runtime_ecdf, frame, self._marked(reached), budget / self.comparison.results.dimension)
        return self._plot(draw, self._ecdf_caption("51 target errors from 1e2 to 1e-8"), reached)

    def ecdf(self) -> Plot | None:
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
        frame = self._frame(reached, self._budget_name, "Share of targets reached")
        draw = partial(drawing.ecdf, frame, self._marked(reached), self._budget)
        return self._plot(draw, self._ecdf_caption("61 target errors from 1e4 to 1e-8"), reached) if reached else None


def figures_of(study: Study, is_summary: bool) -> dict[str, Plot]:
    """By name, in the order of the page."""
    figures: dict[str, Plot | None] = {}
    if study.has_several_budgets:
        figures["budgets"] = rank_figures.budgets(study)
    elif not study.friedman.empty:
        figures |= {"ranks": rank_figures.ranks(study), "sensitivity": rank_figures.sensitivity(study)}
    figures["opposition"] = opposition.figure(study)
    if not is_summary and study.comparisons[0].rows:
        setting = SettingFigures(study.comparisons[0], study.all_labels)
        traced = list(setting.quartiles)
        figures |= {"ecdf": setting.ecdf(), "convergence": setting.convergence(traced) if traced else None}
        figures["boxplots"] = setting.boxplots()
        figures |= {f"convergence_f{function:02}": setting.convergence([function]) for function in traced}
    return {name: figure for name, figure in figures.items() if figure}
