"""The files of a replay: steps.csv, and a figure for each of its quantities."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ibeta_bench.analysis import caveats
from ibeta_bench.analysis.curves import Curve
from ibeta_bench.config.model import Config, SettingConfig
from ibeta_bench.exchange.spreadsheet import write_csv
from ibeta_bench.names import file_stems
from ibeta_bench.problems.suite import ValueSuite
from ibeta_bench.report import drawing, wording
from ibeta_bench.report.canvas import Frame
from ibeta_bench.report.files import write_figure_tex
from ibeta_bench.report.rendering import Plot, render
from ibeta_bench.report.replacing import replacing
from ibeta_bench.report.styles import styles_for
from ibeta_bench.search.step_log import PLACE_COLUMNS
from ibeta_bench.text import counted, unshield

_POINTS = 100
_BEST = {"error": "error", "best_value": "best feasible value"}
_LOGARITHMIC = "error", "diversity"
_STATES = {**_BEST, "population_size": "population size", "diversity": "diversity"}
"""These hold from one step to the next."""
_RATES = {"success_rate": "success rate of a generation", "f": "mean F", "cr": "mean CR"}


def _course(run: pd.DataFrame, name: str, budget: int) -> "pd.Series[float]":
    """At each hundredth of the budget: the latest value of a state, or the mean of any other since the last."""
    rows = run[run["step"] == "generation"] if name in _RATES else run
    values = rows[name].astype(float).replace([np.inf, -np.inf], np.nan)
    by_point = values.groupby(-(-rows["evaluations"] * _POINTS // budget))
    if name not in _STATES:
        return by_point.mean()
    return by_point.last().reindex(range(1, _POINTS + 1)).ffill()


def _drawing(steps: pd.DataFrame, name: str, part: SettingConfig, config: Config) -> Plot | None:
    medians: dict[str, dict[str, Curve]] = {}
    zero_below = -np.inf if name != "error" or isinstance(part.suite, ValueSuite) else config.zero_below
    for (function, label), own in steps.groupby(["function", "algorithm"], sort=False):
        budget = part.setting.budget_on(function)
        courses = pd.concat([_course(run, name, budget) for _, run in own.groupby("run")], axis=1)
        # A run that is not feasible yet is worse than the others, not absent.
        median = (courses.fillna(np.inf) if name in _BEST else courses).median(axis=1).sort_index()
        if len(median := median[np.isfinite(median)]):
            curve = Curve(median.index.to_numpy() / _POINTS, median.mask(median < zero_below, 0.0).to_numpy())
            medians.setdefault(part.suite.name_of(function), {})[label] = curve
    styles = styles_for([each.label for each in part.algorithms], config.control)
    legend = {label: style for label, style in styles.items() if any(label in each for each in medians.values())}
    subject = part.title + wording.with_de({each.label: each.de_label for each in part.algorithms})
    y_label = (known := (_STATES | _RATES).get(name)) and known[0].upper() + known[1:]
    shown = [each for each in part.algorithms if each.label in legend and each.de_label]
    notes = caveats.departures([each.parent("de") or each.choices["de"].name for each in shown])
    shown_budget, linear = None if part.setting.per_dimension else part.setting.budget, name not in _LOGARITHMIC
    x_label = "Evaluations" if shown_budget else "Share of the budget"
    frame = Frame(legend, x_label, y_label or name, list(medians) if linear else [])
    caption = f"{frame.y_label} on {subject}, as the median of {counted(part.runs, 'run')}."
    draw = partial(drawing.courses, frame, medians, shown_budget)
    return Plot(draw, caption, [*notes], len(medians) > 1) if medians else None


def _stems(columns: list[str]) -> dict[str, str]:
    names = [name for name in columns if name not in (*PLACE_COLUMNS, "evaluations", "step", "problem")]
    return dict(zip(names, file_stems(names), strict=True))


def _old_figures(folder: Path) -> Iterator[Path]:
    with suppress(OSError, ValueError, csv.Error), (folder / "steps.csv").open(encoding="utf-8") as file:
        for stem in _stems([*map(unshield, next(csv.reader(file), []))]).values():
            for pattern in (f"{where}{stem}.{kind}" for where in ("", "*/") for kind in ("pdf", "png", "svg", "tex")):
                yield from (folder / "figures").glob(pattern)


def write_replay(steps: pd.DataFrame, config: Config, folder: Path, figure_format: str | None) -> None:
    """With several settings, the figures of each get a folder."""
    with replacing(folder, list(_old_figures(folder))) as draft:
        write_csv(steps, draft / "steps.csv")
        plots = {}
        for part in config.parts if figure_format else ():
            own = steps[steps["suite"] == part.setting.suite]
            own = own[own["dimension"] == part.setting.dimension] if part.setting.dimension else own
            if part.setting.budget_name:
                own = own[own["budget"] == part.setting.shown_budget].drop(columns="budget")
            place = [part.setting.folder_name] if len(config.parts) > 1 else []
            for name, stem in _stems(list(own)).items():
                if plot := _drawing(own, name, part, config):
                    plots[path := draft.joinpath("figures", *place, f"{stem}.{figure_format}")] = plot
                    write_figure_tex(path, plot, ":".join([config.name, "replay", *place]))
        render(plots, previewed=lambda _: False)
