"""The figures of a comparison."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from ibeta_bench.analysis import curves
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.report import wording
from ibeta_bench.report.canvas import CHARACTER, SETTINGS, ErrorAxis, panels, shortened
from ibeta_bench.report.styles import styles_for

_SINGLE = (4.6, 3.0)
_IN_GRID = (2.0, 1.5)
_MARKERS_PER_CURVE = 4


class Figures:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.styles = styles_for(comparison.results.labels)
        self.functions = sorted({function for function, _ in comparison.rows})
        self._quartiles: dict[int, dict[str, curves.Curve]] = {}
        for function in self.functions:
            for label in comparison.results.labels:
                if (function, label) in comparison.rows and len(
                    (curve := curves.quartiles(self._traces(function, label))).shares
                ):
                    self._quartiles.setdefault(function, {})[label] = curve

    @property
    def traced_functions(self) -> list[int]:
        """Results imported from a CSV have no traces."""
        return list(self._quartiles)

    def _traces(self, function: int, label: str) -> Matrix:
        assert self.comparison.results.traces is not None
        return self.comparison.zeroed(self.comparison.results.traces[self.comparison.rows[function, label]])

    def _draw_curve(self, axes: Axes, label: str, shares: Vector, values: Vector) -> None:
        # Markers are staggered, so that curves which coincide still show each one's.
        position, labels = self.comparison.results.labels.index(label), len(self.styles)
        wanted = (np.arange(_MARKERS_PER_CURVE) + (position + 0.5) / labels) / _MARKERS_PER_CURVE
        marked = sorted({int(np.abs(shares - share).argmin()) for share in wanted})
        on_top = 3 if label == self.comparison.control else 2
        axes.plot(shares, values, markevery=marked, zorder=on_top, **self.styles[label].line())

    def _budget_axis(self, axes: Axes) -> None:
        budget = self.comparison.results.config["budget"]
        shares = (0, 0.5, 1)
        axes.set_xlim(0, 1)
        axes.set_xticks(shares, [f"{share * budget:,.0f}" if budget else f"{share:.0%}" for share in shares])

    def _budget_name(self) -> str:
        return "Evaluations" if self.comparison.results.config["budget"] else "Share of the budget"

    def convergence(self, functions: Sequence[int], per_row: int = 5) -> Figure:
        drawn = {
            label: style for label, style in self.styles.items() if any(label in self._quartiles[f] for f in functions)
        }
        size, names = _SINGLE if len(functions) == 1 else _IN_GRID, (self._budget_name(), "Error: median and quartiles")
        figure, all_axes = panels(len(functions), per_row, size, self.comparison.caveats, drawn, names)
        for function, axes in zip(functions, all_axes, strict=True):
            found = self._quartiles[function]
            axis = ErrorAxis(np.concatenate([curve.values.ravel() for curve in found.values()]))
            bands = []
            for label, (shares, values) in found.items():
                lower, median, upper = axis.place(values)
                bands.append(np.column_stack((np.r_[shares, shares[::-1]], np.r_[lower, upper[::-1]])))
                self._draw_curve(axes, label, shares, median)
            colours = [self.styles[label].colour for label in found]
            axes.add_collection(PolyCollection(bands, facecolors=colours, alpha=0.13, linewidths=0), autolim=False)
            axes.set_title(
                f"F{function}, {wording.subject(self.comparison)}" if len(functions) == 1 else f"F{function}"
            )
            axis.dress(axes)
            self._budget_axis(axes)
        return figure

    def _draw_boxes(self, axes: Axes, function: int) -> None:
        errors = self.comparison.runs["fev"].to_numpy()
        summaries = {
            (x, label): np.quantile(errors[self.comparison.rows[function, label]], (0, 0.25, 0.5, 0.75, 1))
            for x, label in enumerate(self.styles)
            if (function, label) in self.comparison.rows
        }
        axis = ErrorAxis(np.concatenate(list(summaries.values())))
        boxes, whiskers = [], []
        for (x, label), quantiles in summaries.items():
            best, lower, median, upper, worst = axis.place(quantiles)
            boxes.append([(x - 0.36, lower), (x + 0.36, lower), (x + 0.36, upper), (x - 0.36, upper)])
            whiskers.append([(x, best), (x, worst)])
            axes.plot([x], [median], **self.styles[label].line())
        colours = [self.styles[label].colour for _, label in summaries]
        axes.add_collection(LineCollection(whiskers, colors=colours, linewidths=0.7, zorder=1), autolim=False)
        axes.add_collection(PolyCollection(boxes, facecolors="0.93", edgecolors=colours, linewidths=0.7), autolim=False)
        axes.set(title=f"F{function}", xticks=[], xlim=(-0.7, len(self.styles) - 0.3))
        axis.dress(axes)

    def boxplots(self) -> Figure:
        names = (
            "Algorithms in the legend's order. Marker: median; box: quartiles; whiskers: best and worst.",
            "Final error",
        )
        size = _IN_GRID if len(self.functions) > 1 else _SINGLE
        figure, all_axes = panels(len(self.functions), 5, size, self.comparison.caveats, self.styles, names)
        for function, axes in zip(self.functions, all_axes, strict=True):
            self._draw_boxes(axes, function)
        return figure

    def ranks(self) -> Figure:
        lines, ranks = wording.standings(self.comparison), self.comparison.friedman.set_index("algorithm")["mean_rank"]
        left = 0.25 + CHARACTER * max(len(shortened(line.label)) for line in lines)
        name = f"Mean rank (lower is better), with Hochberg's outcome at {self.comparison.alpha:g}"
        figure, (axes,) = panels(1, 1, (5.2, 0.24 * len(lines) + 0.3), self.comparison.caveats, {}, (name, ""), left)
        for y, line in enumerate(lines):
            axes.plot([1, ranks[line.label]], [y, y], markevery=[1], **self.styles[line.label].line())
            verdict = f"{line.outcome}, p = {line.p_hochberg}" if line.p_hochberg else line.outcome
            weight = "bold" if line.outcome in ("better", "worse") else "normal"
            axes.text(
                0.6, y, f"{line.rank}  {verdict}", transform=axes.get_yaxis_transform(), va="center", weight=weight
            )
        axes.axvline(ranks[self.comparison.control], color="0.75", linewidth=0.6, zorder=0)
        axes.set_yticks(range(len(lines)), [shortened(line.label) for line in lines])
        axes.set_xticks(range(1, len(lines) + 1, 1 + len(lines) // 16))
        axes.set(xlim=(0.9, 0.9 + (len(lines) - 0.9) / 0.57), ylim=(len(lines) - 0.4, -0.6))
        axes.set_title(wording.subject(self.comparison))
        axes.spines["bottom"].set_bounds(0.9, len(lines))
        return figure

    def ecdf(self) -> Figure | None:
        """On the functions that every algorithm has."""
        functions = self.comparison.ranked_functions
        labels = [label for label in self.styles if all(label in self._quartiles.get(f, ()) for f in functions)]
        if not functions or not labels:
            return None
        names = self._budget_name(), "Share of targets reached (errors from 1e4 to 1e-8)"
        figure, (axes,) = panels(
            1, 1, _SINGLE, self.comparison.caveats, {label: self.styles[label] for label in labels}, names
        )
        for label in labels:
            self._draw_curve(axes, label, *curves.targets_reached([self._traces(f, label) for f in functions]))
        axes.set_title(wording.subject(self.comparison))
        axes.set_ylim(bottom=0)
        self._budget_axis(axes)
        return figure


def save_pdf(figure: Figure, path: Path) -> None:
    figure.savefig(path, metadata={"CreationDate": None})


def write_figures(comparison: Comparison, folder: Path) -> dict[str, bytes]:
    """Writes the PDFs. Returns the main figures as PNG, by name, for the page."""
    if comparison.runs.empty:
        return {}
    folder.mkdir(exist_ok=True)
    pictures = {}
    with rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figures = Figures(comparison)
        main = {
            "ranks": None if comparison.friedman.empty else figures.ranks(),
            "ecdf": figures.ecdf(),
            "convergence": figures.convergence(figures.traced_functions) if figures.traced_functions else None,
            "boxplots": figures.boxplots(),
        }
        for name, figure in main.items():
            if figure is not None:
                save_pdf(figure, folder / f"{name}.pdf")
                figure.savefig(picture := io.BytesIO(), format="png", dpi=130, pil_kwargs={"compress_level": 3})
                pictures[name] = picture.getvalue()
        for function in figures.traced_functions:
            save_pdf(figures.convergence([function]), folder / f"convergence_f{function:02}.pdf")
    return pictures
