"""What a reader must be told before trusting a table. `counts` has the runs by function and algorithm."""

from collections.abc import Iterable, Iterator

import pandas as pd

from ibeta_bench.analysis.friedman import enough_functions
from ibeta_bench.analysis.wilcoxon import enough_runs
from ibeta_bench.problems.centre_bias.catalog import CENTRE_BIAS, note_on_lacking_groups
from ibeta_bench.problems.spans import format_functions
from ibeta_bench.problems.suite import BUDGET_TOLERANCE, Suite, ValueSuite, beats_optimum
from ibeta_bench.store.results import Results
from ibeta_bench.text import counted

FEW_FUNCTIONS = "Too few functions"


def unfinished(results: Results, counts: pd.DataFrame) -> Iterator[str]:
    setting, runs = results.setting, results.runs
    planned = len(results.own_labels) * len(setting.functions) * setting.runs
    own = runs[runs["algorithm"].isin(results.own_labels)]
    stored = int((own["function"].isin(setting.functions) & (own["run"] <= setting.runs)).sum())
    if stored < planned:
        yield f"Unfinished experiment: {stored:,} of {counted(planned, 'planned run')} are stored."
    elif counts.loc[own["function"].unique(), results.own_labels].stack().nunique() > 1:
        yield "Unfinished experiment: some functions or algorithms have more runs than others."


def coverage(counts: pd.DataFrame, ranked: list[int], suite: Suite) -> Iterator[str]:
    functions = counts.index
    if len(ranked) < len(functions) and len(counts.columns) > 1:
        left_out = format_functions(set(functions) - set(ranked), suite)
        yield (
            f"Incomplete: not every algorithm has runs on {left_out}. "
            f"Ranks use only the {counted(len(ranked), 'function')} that all have."
        )


def power(counts: pd.DataFrame, ranked: int, control: str, alpha: float) -> Iterator[str]:
    rivals = counts.columns.drop(control)
    sizes = [
        (int(own), int(other))
        for rival in rivals
        for own, other in zip(counts[rival], counts[control], strict=True)
        if own and other
    ]
    if hopeless := sum(not enough_runs(*pair, alpha) for pair in sizes):
        which = "any Wilcoxon test" if hopeless == len(sizes) else f"{hopeless} of the {len(sizes)} Wilcoxon tests"
        yield f"Too few runs for {which} to reach significance at {alpha:g}; there, = does not mean equal."
    yield from rank_power(len(counts.columns), ranked, alpha)


def rank_power(algorithms: int, functions: int, alpha: float) -> Iterator[str]:
    if algorithms > 1 and functions and not enough_functions(algorithms, functions, alpha):
        yield f"{FEW_FUNCTIONS} for any difference in mean rank to reach significance at {alpha:g}."


def budgets(results: Results) -> Iterator[str]:
    usual = results.suite.budget(results.dimension)
    known = {label: identity.budget for label, identity in results.identities.items() if identity.budget}
    if known and max(known.values()) > (1 + BUDGET_TOLERANCE) * min(known.values()):
        examples = {budget: label for label, budget in reversed(known.items())}
        listed = ", ".join(f"{label} had {budget:,} evaluations" for budget, label in sorted(examples.items()))
        yield f"Budgets differ, so the comparison is not like for like: {listed}."
    unknown = [
        label for label in results.runs["algorithm"].unique() if label not in known and label not in results.own_labels
    ]
    if unknown and results.setting.budget not in (None, usual):
        yield (
            f"Budgets may differ: the runs here had {results.setting.budget:,} evaluations, but the files of "
            f"{', '.join(unknown)} do not say theirs, and the CEC rule is {usual:,}."
        )


def centre_bias_groups(suite: Suite, ranked: list[int]) -> Iterator[str]:
    note = note_on_lacking_groups(set(ranked)) if suite is CENTRE_BIAS else ""
    if note:
        yield note


def beaten_optima(results: Results) -> Iterator[str]:
    if isinstance(suite := results.suite, ValueSuite):
        least = results.runs[results.runs["violation"] == 0].groupby("function")["value"].min()
        if beaten := [
            function for function, value in least.items() if beats_optimum(value, suite.optima[function - 1])
        ]:
            yield f"A feasible run is below the stated optimum of {format_functions(beaten, suite)}."


def departures(des: Iterable[str]) -> Iterator[str]:
    """From the names of built-in DEs."""
    if "lshade-cnepsin" in des:
        yield "LSHADE-cnEpSin stays inside the box here, unlike its authors' code, so its errors may differ."


def built_in_des(results: Results) -> set[str]:
    """Those that ran, with those that a plug-in subclasses."""
    parents = {each.parent for each in results.setting.algorithms if each.label in results.labels}
    return parents | {identity.part_names[0] for identity in results.identities.values()}
