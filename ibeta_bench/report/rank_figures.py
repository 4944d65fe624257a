"""The figures of mean ranks: against the control, against the budget, and against the parameters of a sweep."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.analysis.friedman import critical_difference
from ibeta_bench.analysis.study import Study
from ibeta_bench.analysis.sweeps import Sweep, sweeps
from ibeta_bench.names import xml_safe
from ibeta_bench.report import drawing, wording
from ibeta_bench.report.canvas import Frame
from ibeta_bench.report.rendering import Plot
from ibeta_bench.report.styles import styles_for
from ibeta_bench.report.tables import about
from ibeta_bench.store.naming import budget_in_words
from ibeta_bench.text import spelt

_LONGEST_IN_A_COLUMN = 50
_LONGEST_VALUE, _LONGEST_NAME = 8, 22
"""Longer ones get a key."""


def ranks(study: Study) -> Plot:
    styles, table = styles_for(study.all_labels, study.control), study.friedman.set_index("algorithm")
    places = []
    for label, row in table.sort_values("mean_rank", kind="stable").iterrows():
        remark = "p < 0.001" if row.p_hochberg < 0.001 else f"p = {row.p_hochberg:.3f}"
        remark = "control" if label == study.control else remark
        places.append(
            drawing.Place(wording.marked(study, label), styles[label], row.mean_rank, remark, row.significant)
        )
    difference = critical_difference(len(places), len(study.means.dropna()), study.alpha)
    caption = (
        f"Mean ranks on {about(study)}; lower is better. Shading spans Bonferroni and Dunn’s critical difference from "
        f"the control, ±{difference:.2f}. The p values are Hochberg’s, and bold if they are below {study.alpha:g}."
    )
    is_wide = max(len(place.label) for place in places) > _LONGEST_IN_A_COLUMN
    draw = partial(drawing.ranks, Frame({}, "Mean rank", ""), places, difference, is_wide)
    return Plot(draw, wording.joined(caption, wording.early_ends(study)), study.caveats, is_wide)


def budgets(study: Study) -> Plot | None:
    """Return the figure of the mean rank against the budget. Each budget is ranked by itself."""
    parts = [part for part in study.by_budget if len(part.friedman) and part.budget_name]
    if len(parts) < 2:
        return None
    parts.sort(key=_evaluations_of_first_function)
    names = [budget_in_words(part.budget_name) for part in parts]
    by_budget = [part.friedman.set_index("algorithm")["mean_rank"] for part in parts]
    # An import has runs with one budget only.
    mean_ranks = {label: np.array([each.get(label, np.nan) for each in by_budget]) for label in study.labels}
    styles = styles_for(study.all_labels, study.control)
    frame = Frame({label: styles[label] for label in study.labels}, "Budget (evaluations)", "Mean rank")
    caption = wording.joined(
        f"Mean rank against the budget on {about(study)}; lower is better. Each budget has runs of its own.",
        wording.early_ends(study),
    )
    return Plot(partial(drawing.budgets, frame, names, mean_ranks), caption, study.caveats, False)


def _evaluations_of_first_function(study: Study) -> int:
    results = study.comparisons[0].results
    setting = results.setting
    return setting.budget or setting.budget_per_dimension * results.suite.dimension_of(1, setting.dimension)


def _in_order(values: list[Any]) -> list[str]:
    are_numbers = all(isinstance(value, int | float) for value in values)
    return list(dict.fromkeys(map(spelt, sorted(values) if are_numbers else values)))


def _sweeps(study: Study) -> Iterator[Sweep]:
    return sweeps(study.swept, study.comparisons[0].results.identities)


def effects(study: Study) -> Iterator[drawing.Effect]:
    """For each sweep, the mean rank against each parameter, averaged over the others; and against two together."""
    table = study.friedman.set_index("algorithm")["mean_rank"]
    for sweep in _sweeps(study):
        title, entries = sweep
        title += " ‡" * any(entry.label in study.early_ends for entry in entries)
        keys = {name: [spelt(entry.swept[name]) for entry in entries] for name in entries[0].swept}
        own, names = pd.Series([table[entry.label] for entry in entries]), list(keys)
        values = {name: _in_order([entry.swept[name] for entry in entries]) for name in names}
        for name in names if sweep.is_whole else ():
            yield drawing.Effect(title, [name], [values[name]], own.groupby(keys[name]).mean()[values[name]].to_numpy())
        if len(names) == 2:
            grid = own.groupby([keys[name] for name in names]).mean().unstack().loc[values[names[0]], values[names[1]]]
            yield drawing.Effect(title, names, list(values.values()), grid.to_numpy())


def sensitivity(study: Study) -> Plot | None:
    keys: dict[str, str] = {}

    def short(texts: list[str], longest: int) -> list[str]:
        is_short = all(len(text) <= longest and text == xml_safe(text) for text in texts)
        return texts if is_short else [keys.setdefault(text, f"({len(keys) + 1})") for text in texts]

    found = [
        each._replace(
            names=[short([name], _LONGEST_NAME)[0] for name in each.names],
            values=[short(values, _LONGEST_VALUE) for values in each.values],
        )
        for each in effects(study)
    ]
    caption = wording.joined(
        f"Mean rank against each swept parameter on {about(study)}; lower is better.",
        "A curve is averaged over the other parameters of its sweep.",
        *(
            f"{each.title} lacks some combinations, so it has no curves."
            for each in _sweeps(study)
            if not each.is_whole
        ),
        *(f"{key} stands for {text}." for text, key in keys.items()),
        wording.early_ends(study, [entry.label for entry in study.swept]),
    )
    draw = partial(drawing.sensitivity, Frame({}, "", ""), found)
    return Plot(draw, caption, study.caveats, len(found) > 1) if found else None
