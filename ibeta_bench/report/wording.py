"""The cells and sentences that the LaTeX, the page and the terminal share."""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.analysis.values import TIE_DIGITS
from ibeta_bench.report.numbers import digits_to_tell_apart, probability, scientific, with_digits
from ibeta_bench.store.naming import budget_in_words
from ibeta_bench.store.results import Results
from ibeta_bench.text import counted, listed

Scope = Comparison | Study
"""One setting, or all of them."""


class Cell(NamedTuple):
    mean: str
    std: str
    sign: str
    best: bool
    runs: str
    """Such as 23/25, if some are infeasible."""
    p: str
    against_means: bool
    """The sign, which comes from the ranks, points the other way than the means."""

    def counted(self, always: bool) -> str:
        return f" [{self.runs}]" if always or "/" in self.runs else ""


class Standing(NamedTuple):
    """One algorithm's line of the verdict. The texts are empty where there is nothing to compare."""

    label: str
    rank: str
    z: str
    p: str
    p_hochberg: str
    outcome: str
    tally: str
    shown: str
    """The label with its mark."""


def marked(scope: Scope, label: str) -> str:
    return f"{label} ‡" if label in scope.early_ends else label


def cells(comparison: Comparison) -> dict[tuple[int, str], Cell]:
    is_best = comparison.means.eq(comparison.means.min(axis=1), axis=0).stack().to_dict()
    found = {}
    for function, own in comparison.fev.groupby("function"):
        digits = digits_to_tell_apart(own["mean"]) if comparison.shows_values else 0
        # A mean that leaves runs out cannot be set against a sign.
        means = own[own["feasible"] == own["runs"]].set_index("algorithm")["mean"].to_dict()
        for row in own.itertuples():
            lead = means.get(row.algorithm, math.nan) - means.get(comparison.control, math.nan)
            best = bool(comparison.rivals and row.feasible) and is_best[function, row.algorithm]
            against = (row.sign == "+" and lead > 0) or (row.sign == "-" and lead < 0)
            mean = (
                "infeasible" if not row.feasible else with_digits(row.mean, digits) if digits else scientific(row.mean)
            )
            runs = f"{row.feasible}/{row.runs}" if row.feasible < row.runs else str(row.runs)
            found[function, row.algorithm] = Cell(
                mean, scientific(row.std), row.sign, best, runs, probability(row.p), against
            )
    return found


def tallies(scope: Scope) -> dict[str, str]:
    return {row.algorithm: f"{row.better}/{row.equal}/{row.worse}" for row in scope.wilcoxon.itertuples()}


def group_tallies(comparison: Comparison) -> dict[str, dict[str, str]]:
    """By group, then by rival."""
    table: dict[str, dict[str, str]] = {}
    for row in comparison.groups.itertuples():
        table.setdefault(row.group, {})[row.algorithm] = f"{row.better}/{row.equal}/{row.worse}"
    return table


def standings(scope: Scope) -> list[Standing]:
    """Best mean rank first."""
    tally = tallies(scope)
    if scope.friedman.empty:
        return [
            Standing(
                label, "", "", "", "", "control" * (label == scope.control), tally.get(label, ""), marked(scope, label)
            )
            for label in scope.means.columns
        ]
    lines = []
    for row in scope.friedman.sort_values("mean_rank", kind="stable").itertuples():
        label, outcome = row.algorithm, "not significant" if not row.significant else "worse" if row.z > 0 else "better"
        z, outcome = ("", "control") if label == scope.control else (f"{row.z:.2f}", outcome)
        p_values = probability(row.p), probability(row.p_hochberg)
        lines.append(
            Standing(label, f"{row.mean_rank:.2f}", z, *p_values, outcome, tally.get(label, ""), marked(scope, label))
        )
    return lines


def counts_vary(comparison: Comparison) -> bool:
    """Whether each cell must show its own number of runs."""
    return comparison.unfinished or comparison.fev["runs"].nunique() > 1


def span(least: int, most: int) -> str:
    return counted(most, "run") if least == most else f"{least:,} to {most:,} runs"


def run_counts(comparison: Comparison) -> dict[str, str]:
    return {label: span(counts.min(), counts.max()) for label, counts in comparison.counts.items()}


def _comparisons(scope: Scope) -> list[Comparison]:
    return scope.comparisons if isinstance(scope, Study) else [scope]


def with_errors(scope: Scope) -> list[Comparison]:
    """The settings whose tables show errors, and not values."""
    return [each for each in _comparisons(scope) if not each.shows_values]


def quantity(comparison: Comparison) -> str:
    return "value" if comparison.shows_values else "error"


def _noun(scope: Scope) -> str:
    return "function" if len(_comparisons(scope)) == 1 and with_errors(scope) else "problem"


def _de_label(name: str) -> str:
    if not name:
        return ""
    from ibeta_bench.de import VARIANTS  # slow to import, and needed only for imports and stores of format 1

    return VARIANTS[name].label if name in VARIANTS else str(name)


def _de_labels(results: Results) -> dict[str, str]:
    """Empty for an optimiser, and for an import that does not say."""
    listed_as = {entry.label: entry.de for entry in results.setting.algorithms if entry.de is not None}
    return {
        label: listed_as[label] if label in listed_as else _de_label(identity.part_names[0])
        for label, identity in results.identities.items()
    }


def with_de(des: Mapping[str, str], own_labels: Collection[str] = ()) -> str:
    """From each algorithm's DE to words that name it, if those run here share one and some label does not show it."""
    names = {des[label] for label in own_labels or des} - {""}
    if len(names) != 1 or all(de in label for label, de in des.items() if de in names):
        return ""
    others = [label for label, de in des.items() if de not in names]
    exception = f" (except {', '.join(others) if len(others) <= 3 else counted(len(others), 'algorithm')})"
    return f" with {names.pop()}{exception if others else ''}"


def subject(scope: Scope) -> str:
    settings = [each.results for each in _comparisons(scope)]
    by_suite: dict[str, list[str]] = {}
    for results in settings:
        by_suite.setdefault(results.suite.title, []).extend([f"{results.dimension}-D"] if results.dimension else [])
    des = {label: de for results in settings for label, de in _de_labels(results).items()}
    places = [f"{suite} at {listed([*dict.fromkeys(own)])}" if own else suite for suite, own in by_suite.items()]
    return ", and ".join(places) + with_de(des, settings[0].own_labels)


def _length_of_runs(comparisons: list[Comparison]) -> str:
    """Return the words for the budget, or nothing if the settings have none in common."""
    settings = [each.results.setting for each in comparisons]
    budgets = {setting.shown_budget for setting in settings}
    names = list(dict.fromkeys(setting.budget_name for setting in settings))
    if len(budgets) == 1 and settings[0].budget:
        return f" of {counted(settings[0].budget, 'evaluation')}"
    if len(budgets) == 1 and settings[0].budget_per_dimension:
        return f" of {settings[0].budget_per_dimension:,}·D evaluations"
    return f" of {listed([*map(budget_in_words, names)])} evaluations" if all(names) else ""


def extent(scope: Scope) -> str:
    comparisons = _comparisons(scope)
    counts = np.concatenate([each.counts.to_numpy().ravel() for each in comparisons])
    # Several budgets repeat the same functions.
    once = scope.by_budget[0] if isinstance(scope, Study) else scope
    size = counted(len(once.means), _noun(once))
    return f"{size}, {span(counts.min(), counts.max())}{_length_of_runs(comparisons)}"


def zero_rule(scope: Scope) -> str:
    """Which numbers the statistics are of."""
    sentences, errors = [], with_errors(scope)
    if errors:
        zero_below = errors[0].zero_below
        sentences += [
            f"Errors below {zero_below:g} count as 0." if zero_below else "Small errors are not rounded to 0."
        ]
    if len(errors) < len(_comparisons(scope)):
        sentences += ["Statistics of values are over the feasible runs alone."]
    return " ".join(sentences)


def count_rule(comparison: Comparison) -> str:
    if (comparison.fev["feasible"] < comparison.fev["runs"]).any():
        return "Square brackets give the runs; 23/25 means that 23 of 25 are feasible."
    return "The number of runs is in square brackets." if counts_vary(comparison) else ""


def resolution_rule(scope: Scope) -> str:
    comparisons = _comparisons(scope)
    sources: dict[str, dict[str, None]] = {}
    for label, precision in (item for each in comparisons for of in each.precisions.values() for item in of.items()):
        sources.setdefault(str(precision), {})[label] = None
    sentences = []
    if step := max(each.step for each in comparisons):
        sentences.append(f"Tests and ranks round errors to multiples of {step:g}.")
    elif comparisons[0].exact:
        sentences.append("Tests and ranks compare the numbers as stored.")
    if len(with_errors(scope)) < len(comparisons):
        sentences.append(
            "Where tables show values, a feasible run beats an infeasible one, and ranks go by the share of feasible "
            "runs, then the mean violation, then the mean value."
        )
        sentences += [] if comparisons[0].exact else [f"Values tie at {TIE_DIGITS} significant digits."]
    if sources:
        written = "; ".join(f"{precision} for {listed(list(labels))}" for precision, labels in sources.items())
        sentences.append(f"A comparison rounds to the precision of its coarsest source: {written}.")
    if tiny := sum(each.signs_on_tiny_differences for each in comparisons):
        signs = sum(len(each.signs) for each in comparisons)
        sentences.append(f"Of the {signs:,} signs + and -, {tiny:,} rest{'s' * (tiny == 1)} on differences below 1e-8.")
    return " ".join(sentences)


def sign_rule(scope: Scope) -> str:
    return (
        f"+/=/-: the algorithm is significantly better than, not significantly different from, or significantly "
        f"worse than {scope.control} (two-sided Wilcoxon rank-sum test at {scope.alpha:g})."
    )


def short_key(scope: Scope) -> str:
    return f"+/=/-: on how many {_noun(scope)}s it is better than, no different from, or worse than {scope.control}."


def bold_rule(comparison: Comparison) -> str:
    if (comparison.fev["feasible"] < comparison.fev["runs"]).any():
        return "Bold marks the best rank on a problem, for which feasible runs count before the mean."
    return "The best mean of a function is bold."


def dagger_rule(found: Mapping[tuple[int, str], Cell]) -> str:
    text = "†: the sign disagrees with the means. The test ranks the runs, while a few outliers can decide a mean."
    return text if any(cell.against_means for cell in found.values()) else ""


def friedman_rule(scope: Scope) -> str:
    if scope.friedman.empty:
        return "Ranks need two algorithms with runs on a common function."
    first, what = scope.friedman.iloc[0], "mean errors" if with_errors(scope) == _comparisons(scope) else "results"
    return (
        f"Friedman test on the {what} of {counted(len(scope.means.dropna()), _noun(scope))}: "
        f"chi-squared {first.chi2:.2f}, p = {probability(first.friedman_p)}. Each algorithm is set against "
        f"{scope.control}, with Hochberg's procedure at {scope.alpha:g}."
    )


def signed_rank_rule(scope: Scope) -> str:
    return (
        f"Two-sided Wilcoxon signed-rank test over the mean errors. R+ sums the ranks where {scope.control} is better, "
        "and R- where it is worse; ties are split evenly. The p values are not adjusted."
    )


def early_ends(scope: Scope, labels: Collection[str] | None = None, mark: str = "‡: ") -> str:
    """Of all algorithms, or of these."""
    shares = {label: share for label, share in scope.early_ends.items() if labels is None or label in labels}
    if not shares:
        return ""
    least = math.floor(1000 * min(shares.values())) / 10
    return f"{mark}Some runs of {listed(list(shares))} ended before the budget was spent; one used only {least:g} %."


def code_versions(comparison: Comparison) -> list[str]:
    results = comparison.results
    parts = [part for label in results.own_labels for part in results.identities[label].parts.values()]
    texts = [f"{part['name']} has the digest {part['source']}." for part in parts if "source" in part]
    texts += [f"{part['name']} has revision {part['revision']}." for part in parts if part["revision"] != 1]
    return list(dict.fromkeys(texts))


def left_out(scope: Scope) -> str:
    count = _comparisons(scope)[0].results.left_out
    return f"The store also keeps {counted(count, 'run')} with other settings, left out here." if count else ""


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def python_cost(identities: Mapping[str, Mapping[str, Any]]) -> str:
    """From the identities of the algorithms in a table of times, by label."""
    parts = {label: [part for part in each.values() if isinstance(part, dict)] for label, each in identities.items()}
    plugins = [label for label in parts if any("source" in part for part in parts[label])]
    if len(plugins) in (0, len(parts)):
        return ""
    return (
        f"{listed(plugins)} run{'s' * (len(plugins) == 1)} plug-in code in Python, while the others are compiled, "
        "so their T2 cannot be compared."
    )
