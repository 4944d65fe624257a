"""The frame that every figure shares: panels, legend, and an error axis that has room for zero.

Figures are drawn at the size at which a journal prints them, so that no text shrinks below 8 pt.
Margins are set by hand, in inches: matplotlib's layout engines take longer than all the drawing.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from ibeta_bench.arrays import Vector
from ibeta_bench.names import xml_safe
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
    "text.hinting": "none",  # So that text is as wide in every format.
}
COLUMN, PAGE = 3.5, 7.16
"""The widths of one panel and of a grid."""
LINE, _SPACING = 0.14, 1.05
_HANDLE = 0.45
"""The width of a legend's sample, with its gaps."""
_GAPS = 0.46, 0.38
_RIGHT = 0.16


class Frame(NamedTuple):
    legend: Mapping[str, Style]
    x_label: str
    y_label: str
    linear: Collection[str] = ()
    """The titles of the panels that show values, which may be negative."""

    def axis(self, title: str, numbers: Vector) -> "ErrorAxis | LinearAxis":
        return LinearAxis(numbers) if title in self.linear else ErrorAxis(numbers)


@cache
def _width_of(character: str) -> float:
    font = FontProperties(family=SETTINGS["font.family"], size=SETTINGS["font.size"])
    # Between two others, since a space has no width of its own.
    around, with_it = (
        text_to_path.get_text_width_height_descent(text, font, False)[0] for text in ("||", f"|{character}|")
    )
    return float(with_it - around) / 72


def width_of(text: str) -> float:
    """Of its longest line."""
    return max(sum(map(_width_of, line)) for line in text.split("\n"))


def wrapped(text: str, width: float) -> str:
    """All of a user's text, in lines that are no wider. It breaks inside a word only if it must."""
    lines = [""]
    for word in xml_safe(text).split(" "):
        is_too_long = width_of(word) > width
        for k, piece in enumerate(word if is_too_long else [word]):
            longer = f"{lines[-1]} {piece}" if lines[-1] and not k else lines[-1] + piece
            lines[-1:] = [longer] if width_of(longer) <= width else [lines[-1], piece]
    return "\n".join(lines)


def line_count(texts: Iterable[str]) -> int:
    return max((text.count("\n") + 1 for text in texts if text), default=0)


def grid_columns(count: int) -> int:
    """As many as leave the fewest gaps in the last row, while the grid still fits a page."""
    fitting = [columns for columns in (5, 4, 3) if count <= 7 * columns] or [5]
    return count if count <= 4 else min(fitting, key=lambda columns: -count % columns)


def _add_legend(figure: Figure, legend: Mapping[str, Style], width: float) -> float:
    """At the bottom. Returns its height."""
    if not legend:
        return 0.04
    # Long names take two columns of a page, or the one of a single panel.
    room = min(width, PAGE / 2) - _HANDLE
    names = [wrapped(label + " (control)" * style.is_control, room) for label, style in legend.items()]
    columns = max(1, min(len(names), 6, int(width / (_HANDLE + max(map(width_of, names))) + 1e-6)))
    handles = [Line2D([], [], **style.line()) for style in legend.values()]
    box = figure.legend(handles, names, loc="lower center", borderaxespad=0.1, ncols=columns, frameon=False)
    for text in box.get_texts():
        text.set_linespacing(_SPACING)
    return float(box.get_window_extent(FigureCanvasAgg(figure).get_renderer()).height / figure.dpi) * 1.04 + 0.06


def panels(
    frame: Frame,
    titles: Sequence[str] = ("",),
    height: float | None = None,
    margins: tuple[float, float] = (0.62, _RIGHT),
    gaps: tuple[float, float] = _GAPS,
    is_wide: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A panel of this height for each title, above the legend."""
    width, per_row, (left, right) = PAGE if is_wide or len(titles) > 1 else COLUMN, grid_columns(len(titles)), margins
    rows, panel_width = math.ceil(len(titles) / per_row), (width - left - right + gaps[0]) / per_row - gaps[0]
    panel_height = height or min(0.75 * panel_width, 2.0, 7.6 / rows - gaps[1])
    titles, x_label = (
        [wrapped(each, panel_width + right) for each in titles],
        wrapped(frame.x_label, panel_width * per_row),
    )
    step = panel_height + gaps[1] + LINE * max(0, line_count(titles) - 1)
    figure, axes = Figure(), []
    legend_height = _add_legend(figure, frame.legend, width)
    top, bottom = LINE * line_count(titles) + 0.08, legend_height + LINE * line_count([x_label]) + gaps[1] - 0.14
    total = top + (rows - 1) * step + panel_height + bottom
    figure.set_size_inches(width, total)
    for k, title in enumerate(titles):
        x, y = left + k % per_row * (panel_width + gaps[0]), total - top - panel_height - k // per_row * step
        axes.append(figure.add_axes((x / width, y / total, panel_width / width, panel_height / total)))
        axes[-1].set_title(title, linespacing=_SPACING)
    figure.text((left + width - right) / 2 / width, legend_height / total, x_label, ha="center", va="bottom")
    y_label = wrapped(frame.y_label, total - bottom + 0.3)
    figure.text(0.04 / width, (bottom + total - top) / 2 / total, y_label, rotation=90, va="center")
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
        self._least, self._most = self.place(values.min()), self.place(values.max())

    def place(self, values: Any) -> Any:
        """matplotlib overflows near the largest float, which some objectives return as a penalty."""
        return np.clip(values, -1e300, 1e300)

    def dress(self, axes: Axes) -> None:
        # Ticks have six digits, so a narrower range would give them all one label.
        margin = max(0.05 * (self._most - self._least), 2e-5 * abs(self._most)) or 1.0
        axes.set_ylim(self._least - margin, self._most + margin)
        axes.yaxis.set_major_locator(MaxNLocator(4, min_n_ticks=2))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}".replace("-", "−"))
