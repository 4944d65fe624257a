"""The frame that every figure shares: panels, legend, caveats, and an error axis that has room for zero.

Figures are drawn at the size at which a journal prints them, so that no text shrinks below 8 pt.
Margins are set by hand, in inches: matplotlib's layout engines take longer than all the drawing.
"""

import math
import textwrap
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ibeta_bench.arrays import Vector
from ibeta_bench.report.styles import Style

SETTINGS: Any = {
    # It matches the Times of most journals, and is three times as quick to embed as the default font.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "xtick.major.pad": 2,
    "ytick.major.pad": 1.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "svg.hashsalt": "ibeta-bench",  # The same file every time.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "legend.handlelength": 2.4,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0.1,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "text.parse_math": False,  # A label may hold a $.
    "text.usetex": False,
}
COLUMN, PAGE = 3.5, 7.16
"""The widths of one panel and of a grid."""
CHARACTER = 0.058
"""A generous width of one character."""
LINE = 0.14
_LONGEST_LABEL = 44
_GAPS = 0.46, 0.38
_RIGHT = 0.16


class Frame(NamedTuple):
    title: str
    caveats: Sequence[str]
    legend: Mapping[str, Style]
    x_label: str
    y_label: str
    linear: Collection[str] = ()
    """The titles of the panels that show values, which may be negative."""

    def axis(self, title: str, numbers: Vector) -> "ErrorAxis | LinearAxis":
        return LinearAxis(numbers) if title in self.linear else ErrorAxis(numbers)


def shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 13]}…{label[-12:]}"


def grid_columns(count: int) -> int:
    """As many as leave the fewest gaps in the last row, while the grid still fits a page."""
    fitting = [columns for columns in (5, 4, 3) if count <= 7 * columns] or [5]
    return count if count <= 4 else min(fitting, key=lambda columns: -count % columns)


def panels(
    frame: Frame,
    count: int = 1,
    height: float | None = None,
    margins: tuple[float, float] = (0.62, _RIGHT),
    gaps: tuple[float, float] = _GAPS,
) -> tuple[Figure, list[Axes]]:
    """`count` panels of this height, under the title and the caveats and above the legend."""
    width, per_row, (left, right) = COLUMN if count == 1 else PAGE, grid_columns(count), margins
    rows, panel_width = math.ceil(count / per_row), (width - left - right + gaps[0]) / per_row - gaps[0]
    panel_height = height or min(0.75 * panel_width, 2.0, 7.6 / rows - gaps[1])
    title, warning, x_label = (
        textwrap.wrap(text, int((width - 0.1) / CHARACTER))
        for text in (frame.title, " ".join(frame.caveats), frame.x_label)
    )
    names = [shortened(label) + " (control)" * style.is_control for label, style in frame.legend.items()]
    legend_columns = max(1, min(len(names), 6, int(width / (0.45 + CHARACTER * max(map(len, names), default=0)))))
    legend_height = 0.15 * math.ceil(len(names) / legend_columns) + 0.06
    top = LINE * len(title + warning) + (0.12 if count == 1 else 0.26)
    bottom = legend_height + LINE * len(x_label) + gaps[1] - 0.14
    total = top + rows * (panel_height + gaps[1]) - gaps[1] + bottom
    figure, axes = Figure(figsize=(width, total)), []
    for row, column in (divmod(k, per_row) for k in range(count)):
        x, y = left + column * (panel_width + gaps[0]), total - top - panel_height - row * (panel_height + gaps[1])
        axes.append(figure.add_axes((x / width, y / total, panel_width / width, panel_height / total)))
    centred = partial(figure.text, ha="center", linespacing=1.15)
    centred(0.5, 1 - 0.04 / total, "\n".join(title), va="top")
    centred(0.5, 1 - (0.04 + LINE * len(title)) / total, "\n".join(warning), va="top", color="#9a3400")
    middle = (left + width - right) / 2 / width if len(frame.x_label) < 30 else 0.5
    centred(middle, legend_height / total, "\n".join(x_label), va="bottom")
    figure.text(0.04 / width, (bottom + total - top) / 2 / total, frame.y_label, rotation=90, va="center")
    if names:
        handles = [Line2D([], [], **style.line()) for style in frame.legend.values()]
        figure.legend(handles, names, loc="lower center", borderaxespad=0.1, ncols=legend_columns, frameon=False)
    return figure, axes


class ErrorAxis:
    """A logarithmic axis. Zeros lie on a line of their own, below the smallest positive error."""

    def __init__(self, errors: Vector) -> None:
        positive = errors[errors > 0]
        self._least = math.log10(positive.min()) if len(positive) else 0.0
        self._most = math.log10(positive.max()) if len(positive) else 0.0
        self._any_positive = len(positive) > 0
        self.zero = self._least - max(0.5, 0.12 * (self._most - self._least)) if (errors <= 0).any() else None

    def place(self, errors: Any) -> Any:
        return np.where(errors > 0, np.log10(np.maximum(errors, 5e-324)), self.zero or 0.0)

    def _ticks(self) -> dict[float, str]:
        least, most = self._least, self._most
        if most - least >= 2:
            decades = MaxNLocator(4, integer=True).tick_values(least, most)
            return {decade: f"1e{decade:.0f}" for decade in decades if least - 0.2 <= decade <= most + 0.2}
        if most - least >= 0.8:
            values = [step * 10.0**decade for decade in range(math.floor(least), math.ceil(most)) for step in (1, 2, 5)]
        else:
            values = list(MaxNLocator(4).tick_values(10**least, 10**most)) if most - least > 1e-4 else [10**least]
        inside = [value for value in values if value > 0 and least - 1e-9 <= math.log10(value) <= most + 1e-9]
        return {math.log10(value): f"{value:.5g}".replace("e+0", "e").replace("e-0", "e-") for value in inside}

    def dress(self, axes: Axes) -> None:
        ticks = self._ticks() if self._any_positive else {}
        bottom = self._least
        if self.zero is not None:
            ticks[self.zero], bottom = "0", self.zero
            axes.axhline(self.zero, color="0.75", linewidth=0.5, zorder=0)
        margin = max(0.05 * (self._most - bottom), 1e-4)
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.set_ylim(bottom - margin, self._most + margin)


class LinearAxis:
    def __init__(self, values: Vector) -> None:
        self._least, self._most = values.min(), values.max()

    def place(self, values: Any) -> Any:
        return values

    def dress(self, axes: Axes) -> None:
        # Ticks have six digits, so a narrower range would give them all one label.
        margin = max(0.05 * (self._most - self._least), 2e-5 * abs(self._most)) or 1.0
        axes.set_ylim(self._least - margin, self._most + margin)
        axes.yaxis.set_major_locator(MaxNLocator(4, min_n_ticks=2))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}".replace("-", "−"))
