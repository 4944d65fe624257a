"""Each figure, from plain numbers. Workers draw them, and so import no statistics."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from ibeta_bench.analysis.curves import Curve
from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.report.canvas import Frame, line_count, panels, width_of, wrapped
from ibeta_bench.report.styles import Style

_MARKERS_PER_CURVE = 3
_MOST_BANDS = 3
_LABEL_WIDTHS = 1.45, 4.0
"""In a column, and on a page."""


def _draw_curve(axes: Axes, frame: Frame, label: str, shares: Vector, values: Vector, markers: int) -> None:
    # Markers are staggered, so that curves which coincide still show each one's.
    wanted = (np.arange(markers) + (list(frame.legend).index(label) + 0.5) / len(frame.legend)) / markers
    marked = sorted({int(np.abs(shares - share).argmin()) for share in wanted})
    axes.plot(shares, values, markevery=marked, **frame.legend[label].line())


def _short_count(count: float) -> str:
    return f"{count / 1e6:g}M" if count >= 1e6 else f"{count / 1e3:g}k" if count >= 1e4 else f"{count:.0f}"


def _budget_axis(axes: Axes, budget: int | None) -> None:
    shares = (0, 0.5, 1)
    axes.set_xlim(0, 1)
    axes.set_xticks(shares, [_short_count(share * budget) if budget else f"{share:.0%}" for share in shares])


def has_all_bands(algorithms: int) -> bool:
    """More would blur into one, so only the control then gets a band."""
    return algorithms <= _MOST_BANDS


def convergence(frame: Frame, quartiles: Mapping[str, Mapping[str, Curve]], budget: int | None) -> Figure:
    figure, all_axes = panels(frame, list(quartiles) if len(quartiles) > 1 else [""])
    markers = _MARKERS_PER_CURVE if len(quartiles) == 1 or has_all_bands(len(frame.legend)) else 1
    for (title, found), axes in zip(quartiles.items(), all_axes, strict=True):
        banded = [label for label in found if has_all_bands(len(frame.legend)) or frame.legend[label].is_control]
        shown = [curve.values.ravel() if label in banded else curve.values[1] for label, curve in found.items()]
        axis, bands = frame.axis(title, np.concatenate(shown)), []
        for label, (shares, values) in found.items():
            lower, median, upper = axis.place(values)
            _draw_curve(axes, frame, label, shares, median, markers)
            if label in banded:
                bands.append(np.column_stack((np.r_[shares, shares[::-1]], np.r_[lower, upper[::-1]])))
        colours = [frame.legend[label].colour for label in banded]
        axes.add_collection(PolyCollection(bands, facecolors=colours, alpha=0.2, linewidths=0), autolim=False)
        axis.dress(axes)
        _budget_axis(axes, budget)
    return figure


def courses(frame: Frame, medians: Mapping[str, Mapping[str, Curve]], budget: int | None) -> Figure:
    """One quantity of a replay."""
    figure, all_axes = panels(frame, list(medians))
    for (title, found), axes in zip(medians.items(), all_axes, strict=True):
        axis = frame.axis(title, np.concatenate([curve.values for curve in found.values()]))
        for label, (shares, values) in found.items():
            _draw_curve(axes, frame, label, shares, axis.place(values), _MARKERS_PER_CURVE)
        axis.dress(axes)
        _budget_axis(axes, budget)
    return figure


def boxplots(frame: Frame, quantiles: Mapping[str, Mapping[str, Vector]]) -> Figure:
    figure, all_axes = panels(frame, list(quantiles), gaps=(0.46, 0.25))
    places = {label: x for x, label in enumerate(frame.legend)}
    for (title, found), axes in zip(quantiles.items(), all_axes, strict=True):
        axis, boxes, whiskers = frame.axis(title, np.concatenate(list(found.values()))), [], []
        for label, five in found.items():
            x, (best, lower, median, upper, worst) = places[label], axis.place(five)
            boxes.append([(x - 0.36, lower), (x + 0.36, lower), (x + 0.36, upper), (x - 0.36, upper)])
            whiskers.append([(x, best), (x, worst)])
            axes.plot([x], [median], **frame.legend[label].line())
        styles = [frame.legend[label] for label in found]
        colours, widths = [style.colour for style in styles], [1.4 if style.is_control else 0.6 for style in styles]
        axes.add_collection(LineCollection(whiskers, colors=colours, linewidths=widths, zorder=1), autolim=False)
        axes.add_collection(
            PolyCollection(boxes, facecolors="0.93", edgecolors=colours, linewidths=widths), autolim=False
        )
        axes.set(xticks=[], xlim=(-0.7, len(frame.legend) - 0.3))
        axis.dress(axes)
    return figure


def ecdf(frame: Frame, curves: Mapping[str, Curve], budget: int | None) -> Figure:
    figure, (axes,) = panels(frame, margins=(0.5, 0.16))
    for label, curve in curves.items():
        _draw_curve(axes, frame, label, *curve, _MARKERS_PER_CURVE)
    axes.set_ylim(bottom=0)
    _budget_axis(axes, budget)
    return figure


def runtime_ecdf(frame: Frame, curves: Mapping[str, Curve], per_dimension: float) -> Figure:
    """Against the logarithm of the evaluations for each coordinate, of which the budget has `per_dimension`."""
    figure, (axes,) = panels(frame, margins=(0.5, 0.16))
    ends = np.log10(next(iter(curves.values())).shares[[0, -1]] * per_dimension)
    span = max(ends[1] - ends[0], 1e-9)
    for label, (shares, reached) in curves.items():
        _draw_curve(
            axes, frame, label, (np.log10(shares * per_dimension) - ends[0]) / span, reached, _MARKERS_PER_CURVE
        )
    decades = np.arange(np.ceil(ends[0]), ends[1] + 1e-9)
    axes.set_xticks((decades - ends[0]) / span, [f"{10**decade:g}" for decade in decades])
    axes.set(xlim=(0, 1), ylim=(0, 1))
    return figure


class Place(NamedTuple):
    label: str
    style: Style
    rank: float
    remark: str
    significant: bool


def ranks(frame: Frame, places: Sequence[Place], critical_difference: float, is_wide: bool) -> Figure:
    labels = [wrapped(place.label, _LABEL_WIDTHS[is_wide]) for place in places]
    left, row = 0.12 + max(map(width_of, labels)), 0.05 + 0.12 * line_count(labels)
    figure, (axes,) = panels(frame, height=row * (len(places) + 0.2), margins=(left, 1.0), is_wide=is_wide)
    control = next(place.rank for place in places if place.style.is_control)
    axes.axvspan(control - critical_difference, control + critical_difference, color="0.9", linewidth=0, zorder=0)
    axes.axvline(control, color="0.6", linewidth=0.6, zorder=1)
    for y, place in enumerate(places):
        axes.plot([1, place.rank], [y, y], markevery=[1], **place.style.line())
        where: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center"}
        axes.text(
            1.03, y, f"{place.rank:.2f}  {place.remark}", weight="bold" if place.significant else "normal", **where
        )
    axes.set_yticks(range(len(places)), labels, linespacing=0.95)
    axes.set_xticks(range(1, len(places) + 1, 1 + (len(places) - 1) // 7))
    axes.set(xlim=(0.9, len(places) + 0.1), ylim=(len(places) - 0.4, -0.6))
    return figure


class Effect(NamedTuple):
    """Mean ranks against one swept parameter, or against two."""

    title: str
    names: list[str]
    values: list[list[str]]
    ranks: Matrix


def _draw_heat_map(axes: Axes, effect: Effect) -> None:
    axes.pcolormesh(np.ma.masked_invalid(effect.ranks.T), cmap="Blues_r", edgecolors="white", linewidth=0.5)
    middle = (np.nanmin(effect.ranks) + np.nanmax(effect.ranks)) / 2
    fits = effect.ranks.shape[0] <= 7 and effect.ranks.shape[1] <= 10
    for (x, y), rank in np.ndenumerate(effect.ranks) if fits else ():
        colour = "white" if rank <= middle else "black"
        axes.text(x + 0.5, y + 0.5, "" if np.isnan(rank) else f"{rank:.1f}", ha="center", va="center", color=colour)
    axes.set_yticks(np.arange(len(effect.values[1])) + 0.5, effect.values[1])
    axes.set_ylabel(effect.names[1], labelpad=1)


def sensitivity(frame: Frame, effects: Sequence[Effect]) -> Figure:
    figure, all_axes = panels(frame, [each.title for each in effects], 1.3, margins=(0.6, 0.1), gaps=(0.6, 0.55))
    for effect, axes in zip(effects, all_axes, strict=True):
        centres, room = np.arange(len(effect.values[0])) + 0.5, axes.get_position().width * figure.get_figwidth()
        every = 1 + int(len(centres) * (max(map(width_of, effect.values[0])) + 0.03) / room)
        if effect.ranks.ndim == 2:
            _draw_heat_map(axes, effect)
        else:
            axes.plot(centres, effect.ranks, color="#0072B2", marker="o", markersize=3.5, linewidth=1)
            axes.set_ylabel("Mean rank", labelpad=1)
        axes.set_xticks(centres[::every], effect.values[0][::every])
        axes.set_xlabel(effect.names[0], labelpad=1)
        axes.set_xlim(0, len(centres))
    return figure


class HostBar(NamedTuple):
    """On how many functions opposition helps and harms one host, in all and after the correction."""

    label: str
    helps: int
    surely_helps: int
    harms: int
    surely_harms: int


def opposition(frame: Frame, bars: Sequence[HostBar], functions: int, is_wide: bool) -> Figure:
    """Draw a bar for each host, with its harms to the left of 0 and its helps to the right."""
    labels = [wrapped(bar.label, _LABEL_WIDTHS[is_wide]) for bar in bars]
    left = 0.12 + max(map(width_of, labels))
    row = 0.06 + 0.12 * line_count(labels)
    figure, (axes,) = panels(frame, height=row * (len(bars) + 0.2), margins=(left, 0.1), is_wide=is_wide)
    for y, bar in enumerate(bars):
        sides = ((1, "#0072B2", bar.helps, bar.surely_helps), (-1, "#D55E00", bar.harms, bar.surely_harms))
        for direction, colour, count, sure_count in sides:
            axes.barh(y, direction * count, height=0.7, color=colour, alpha=0.35, linewidth=0)
            axes.barh(y, direction * sure_count, height=0.7, color=colour, linewidth=0)
            alignment = "left" if direction > 0 else "right"
            axes.text(direction * (count + 0.03 * functions), y, str(count), ha=alignment, va="center")
    axes.axvline(0, color="black", linewidth=0.6)
    ticks = sorted({-functions, -(functions // 2), 0, functions // 2, functions})
    axes.set_xticks(ticks, [str(abs(tick)) for tick in ticks])
    axes.set_yticks(range(len(bars)), labels, linespacing=0.95)
    axes.set(xlim=(-1.25 * functions, 1.25 * functions), ylim=(len(bars) - 0.4, -0.6))
    return figure


def budgets(frame: Frame, names: Sequence[str], mean_ranks: Mapping[str, Vector]) -> Figure:
    """Draw each algorithm's mean rank against the budgets, which stand at equal distances."""
    figure, (axes,) = panels(frame, margins=(0.5, 0.16))
    for label, found in mean_ranks.items():
        axes.plot(range(len(names)), found, **frame.legend[label].line())
    space = axes.get_position().width * figure.get_figwidth()
    every = 1 + int(len(names) * (max(map(width_of, names)) + 0.03) / space)
    axes.set_xticks(range(0, len(names), every), names[::every])
    axes.set_yticks(range(1, len(mean_ranks) + 1, 1 + (len(mean_ranks) - 1) // 7))
    axes.set(xlim=(-0.4, len(names) - 0.6), ylim=(0.8, len(mean_ranks) + 0.2))
    return figure
