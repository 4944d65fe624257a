"""The cells and sentences that the LaTeX, the page and the terminal share."""

import math
from typing import NamedTuple

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.text import counted


class Cell(NamedTuple):
    mean: str
    std: str
    sign: str
    best: bool
    runs: int
    p: str


class Standing(NamedTuple):
    """One algorithm's line of the verdict. The texts are empty where there is nothing to compare."""

    label: str
    rank: str
    z: str
    p: str
    p_hochberg: str
    outcome: str
    tally: str


def scientific(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{value:.2E}"


def probability(p: float) -> str:
    return "" if math.isnan(p) else f"{p:.4f}" if p >= 0.001 else f"{p:.2E}"


def cells(comparison: Comparison) -> dict[tuple[int, str], Cell]:
    best = comparison.means.min(axis=1).to_dict()
    return {
        (row.function, row.algorithm): Cell(
            scientific(row.mean),
            scientific(row.std),
            row.sign,
            bool(comparison.rivals) and row.mean == best[row.function],
            row.runs,
            probability(row.p),
        )
        for row in comparison.fev.itertuples()
    }


def tallies(comparison: Comparison) -> dict[str, str]:
    return {row.algorithm: f"{row.better}/{row.equal}/{row.worse}" for row in comparison.wilcoxon.itertuples()}


def group_tallies(comparison: Comparison) -> dict[str, dict[str, str]]:
    """By group, then by rival."""
    table: dict[str, dict[str, str]] = {}
    for row in comparison.groups.itertuples():
        table.setdefault(row.group, {})[row.algorithm] = f"{row.better}/{row.equal}/{row.worse}"
    return table


def standings(comparison: Comparison) -> list[Standing]:
    """Best mean rank first."""
    tally = tallies(comparison)
    if comparison.friedman.empty:
        return [
            Standing(label, "", "", "", "", "control" if label == comparison.control else "", tally.get(label, ""))
            for label in comparison.results.labels
        ]
    lines = []
    for row in comparison.friedman.sort_values("mean_rank", kind="stable").itertuples():
        if row.algorithm == comparison.control:
            z, outcome = "", "control"
        else:
            z, outcome = (
                f"{row.z:.2f}",
                "not significant" if not row.significant else "worse" if row.z > 0 else "better",
            )
        p_values = probability(row.p), probability(row.p_hochberg)
        lines.append(
            Standing(row.algorithm, f"{row.mean_rank:.2f}", z, *p_values, outcome, tally.get(row.algorithm, ""))
        )
    return lines


def counts_vary(comparison: Comparison) -> bool:
    """Whether each cell must show its own number of runs."""
    return comparison.unfinished or comparison.fev["runs"].nunique() > 1


def _span(least: int, most: int) -> str:
    return counted(most, "run") if least == most else f"{least:,} to {most:,} runs"


def run_counts(comparison: Comparison) -> dict[str, str]:
    return {label: _span(counts.min(), counts.max()) for label, counts in comparison.counts.items()}


def subject(comparison: Comparison) -> str:
    return comparison.results.suite.at(comparison.results.dimension)


def extent(comparison: Comparison) -> str:
    counts, budget = comparison.counts.to_numpy(), comparison.results.config["budget"]
    length = f" of {counted(budget, 'evaluation')}" if budget else ""
    return f"{counted(len(counts), 'function')}, {_span(counts.min(), counts.max())}{length}"


def zero_rule(comparison: Comparison) -> str:
    return (
        f"Errors below {comparison.zero_below:g} count as 0."
        if comparison.zero_below
        else "Small errors are not rounded to 0."
    )


def sign_rule(comparison: Comparison) -> str:
    return (
        f"+/=/-: the algorithm is significantly better than, not significantly different from, or significantly "
        f"worse than {comparison.control} (two-sided Wilcoxon rank-sum test at {comparison.alpha:g})."
    )


def friedman_rule(comparison: Comparison) -> str:
    if comparison.friedman.empty:
        return "Ranks need two algorithms with runs on a common function."
    first = comparison.friedman.iloc[0]
    return (
        f"Friedman test on the mean errors of {counted(len(comparison.ranked_functions), 'function')}: "
        f"chi-squared {first.chi2:.2f}, p = {probability(first.friedman_p)}. Each algorithm is set against "
        f"{comparison.control}, with Hochberg's procedure at {comparison.alpha:g}."
    )


def left_out(comparison: Comparison) -> str:
    count = comparison.results.left_out
    return f"The store also keeps {counted(count, 'run')} with other settings, left out here." if count else ""
