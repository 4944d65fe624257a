"""The competitions' own scores. Higher is better."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.arrays import Indices, Vector
from ibeta_bench.problems.cec.catalog import CEC2017, CEC2022
from ibeta_bench.problems.suite import ZERO_BELOW, Suite
from ibeta_bench.text import counted

_WEIGHTS = {10: 0.1, 30: 0.2, 50: 0.3, 100: 0.4}


class Score(NamedTuple):
    suite: Suite
    table: pd.DataFrame
    """By label: `score`, then its parts."""
    notes: list[str]


def _share_of_least(sums: "pd.Series[Any]") -> "pd.Series[Any]":
    return (sums.min() / sums).where(sums > 0, 1.0)


def _weighted_score(comparisons: Sequence[Comparison], labels: list[str]) -> Score | None:
    """CEC 2017's: half for the sum of mean errors and half for the sum of ranks, over four dimensions."""
    if {each.results.dimension for each in comparisons} != set(_WEIGHTS):
        return None
    below = float(np.nextafter(ZERO_BELOW, 0))
    means = {each.results.dimension: each.means_at(below).reindex(columns=labels).dropna() for each in comparisons}
    official = set(CEC2017.functions) - {CEC2017.withdrawn_function}
    if not (functions := sorted(official.intersection(*(table.index for table in means.values())))):
        return None
    se = sum(weight * means[dimension].loc[functions].sum() for dimension, weight in _WEIGHTS.items())
    sr = sum(weight * means[dimension].loc[functions].rank(axis=1).sum() for dimension, weight in _WEIGHTS.items())
    first, second = 50 * _share_of_least(se), 50 * _share_of_least(sr)
    note = (
        "SE and SR are the sums of mean errors and of their ranks, weighted 0.1 to 0.4 over the four dimensions. "
        f"Each gives up to 50 points. They cover {len(functions)} of the competition's {len(official)} functions."
    )
    return Score(
        CEC2017, pd.DataFrame({"score": first + second, "score1": first, "score2": second, "se": se, "sr": sr}), [note]
    )


def _feterms(comparison: Comparison, rows: Indices, solved: Any, stand_ins: set[str]) -> Vector:
    """Only those of solved runs count. `stand_ins` is told what took the place of any that is missing."""
    results = comparison.results
    feterms = np.where(solved, np.nan if results.feterms is None else results.feterms[rows], np.inf)
    checkpoints = np.array(results.suite.checkpoints(results.dimension))
    for k in np.flatnonzero(np.isnan(feterms)):
        reached = (
            [] if results.traces is None else results.traces[rows[k], results.layout.checkpoint_columns] <= ZERO_BELOW
        )
        feterms[k] = checkpoints[np.argmax(reached)] if any(reached) else checkpoints[-1]
        stand_ins.add("the first checkpoint at which a run was solved" if any(reached) else "the budget")
    return feterms


def u_points(errors: Sequence[Vector], feterms: Sequence[Vector]) -> list[float]:
    """For each algorithm, a point for every rival's run that a run of its own beats, and half a point for a tie."""
    outcomes = np.column_stack((np.concatenate(errors), np.concatenate(feterms)))
    _, order = np.unique(outcomes, axis=0, return_inverse=True)
    ranks = np.split(rankdata(-order.ravel()), np.cumsum([len(each) for each in errors])[:-1])
    return [float(own.sum() - len(own) * (len(own) + 1) / 2) for own in ranks]


def _u_score(comparisons: Sequence[Comparison], labels: list[str]) -> Score | None:
    """CEC 2022's, on the problems that every algorithm has."""
    parts: dict[str, Vector] = {}
    stand_ins: dict[str, set[str]] = {label: set() for label in labels}
    sizes: set[int] = set()
    problems = 0
    for comparison in comparisons:
        for function in comparison.ranked_functions if set(comparison.results.labels) == set(labels) else ():
            errors = comparison.compared(function, labels, ZERO_BELOW)
            feterms = [_feterms(comparison, comparison.rows[function, a], errors[a] == 0, stand_ins[a]) for a in labels]
            name = f"u_d{comparison.results.dimension}"
            parts[name] = parts.get(name, 0) + np.array(u_points(list(errors.values()), feterms))
            problems, sizes = problems + 1, sizes | set(map(len, errors.values()))
    if not problems:
        return None
    notes = [
        "U-score: a point for each pair of runs won, by the error and then by FEterm, and half a point for a tie, "
        f"on {counted(problems, 'problem')} of the competition's {len(CEC2022.functions) * len(CEC2022.dimensions)}."
    ]
    if len(sizes) > 1:
        notes.append("The numbers of runs differ, and more runs give more points, so the scores are not like for like.")
    notes += [
        f"{label} has no true FEterm; {' or '.join(sorted(used))} stood in."
        for label, used in stand_ins.items()
        if used
    ]
    return Score(CEC2022, pd.DataFrame({"score": sum(parts.values()), **parts}, index=labels), notes)


_RULES: dict[Suite, Callable[[Sequence[Comparison], list[str]], Score | None]] = {
    CEC2017: _weighted_score,
    CEC2022: _u_score,
}


def competition_scores(comparisons: Sequence[Comparison]) -> list[Score]:
    scores = []
    for suite, rule in _RULES.items():
        own = [each for each in comparisons if each.results.suite is suite]
        labels = list(dict.fromkeys(label for each in own for label in each.results.labels))
        if len(labels) > 1 and (score := rule(own, labels)):
            scores.append(score)
    return scores
