"""The frame that every figure shares: panels, legend, caveats, and an error axis that has room for zero.

Margins are set by hand, in inches: matplotlib's layout engines take longer than all the drawing.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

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
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "text.parse_math": False,  # A label may hold a $.
    "text.usetex": False,
}
CHARACTER = 0.072
"""A generous width of one character, in inches."""
_LINE = 0.17
_LONGEST_LABEL = 40


def shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 13]}…{label[-12:]}"


def panels(
    count: int,
    per_row: int,
    size: tuple[float, float],
    caveats: Sequence[str],
    legend: Mapping[str, Style],
    axis_labels: tuple[str, str],
    left: float = 0.8,
) -> tuple[Figure, list[Axes]]:
    """`count` panels of `size` inches, under the caveats and above the legend."""
    per_row = min(per_row, count)
    rows, gap_x, gap_y = math.ceil(count / per_row), 0.62, 0.52
    width = left + per_row * (size[0] + gap_x) - gap_x + 0.25
    warning = textwrap.wrap(" ".join(caveats), int((width - 0.2) / CHARACTER))
    entry = 0.55 + CHARACTER * max((len(shortened(label)) for label in legend), default=0)
    legend_columns = max(1, min(len(legend), 6, int(width / entry)))
    legend_height = _LINE * math.ceil(len(legend) / legend_columns) + 0.08
    top, bottom = 0.3 + _LINE * len(warning), legend_height + 0.5
    height = top + rows * (size[1] + gap_y) - gap_y + bottom
    figure = Figure(figsize=(width, height))
    axes = []
    for k in range(count):
        x, y = left + k % per_row * (size[0] + gap_x), height - top - size[1] - k // per_row * (size[1] + gap_y)
        axes.append(figure.add_axes((x / width, y / height, size[0] / width, size[1] / height)))
    figure.text(0.1 / width, 1 - 0.05 / height, "\n".join(warning), va="top", color="#9a3400")
    figure.text((left + width - 0.25) / 2 / width, (legend_height + 0.1) / height, axis_labels[0], ha="center")
    figure.text(0.1 / width, (bottom + height - top) / 2 / height, axis_labels[1], rotation=90, va="center")
    if legend:
        handles = [Line2D([], [], **style.line()) for style in legend.values()]
        options = {"ncols": legend_columns, "frameon": False, "handlelength": 3, "columnspacing": 1.2}
        figure.legend(handles, list(map(shortened, legend)), loc="lower center", borderaxespad=0.1, **options)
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
            decades = MaxNLocator(5, integer=True).tick_values(least, most)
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
