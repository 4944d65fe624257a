"""What a reader must be told before trusting a table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ibeta_bench.analysis.friedman import enough_functions
from ibeta_bench.analysis.wilcoxon import enough_runs
from ibeta_bench.experiment.spans import format_functions
from ibeta_bench.suites.catalog import BUDGET_PER_DIMENSION, BUDGET_TOLERANCE
from ibeta_bench.text import counted

if TYPE_CHECKING:
    from ibeta_bench.analysis.study import Study


def unfinished(study: "Study") -> Iterator[str]:
    results = study.results
    config, runs = results.config, results.runs
    planned = len(results.own_labels) * len(config["functions"]) * config["runs"]
    own = runs[runs["algorithm"].isin(results.own_labels)]
    stored = int((own["function"].isin(config["functions"]) & (own["run"] <= config["runs"])).sum())
    if stored < planned:
        yield f"Unfinished experiment: {stored:,} of {counted(planned, 'planned run')} are stored."
    elif study.counts.loc[own["function"].unique(), results.own_labels].stack().nunique() > 1:
        yield "Unfinished experiment: some functions or algorithms have more runs than others."


def _coverage(study: "Study") -> Iterator[str]:
    ranked, functions = study.ranked_functions, study.results.functions
    if len(ranked) < len(functions) and len(study.results.labels) > 1:
        left_out = format_functions(set(functions) - set(ranked))
        yield (
            f"Incomplete: not every algorithm has runs on {left_out}. "
            f"Ranks use only the {counted(len(ranked), 'function')} that all have."
        )


def _power(study: "Study") -> Iterator[str]:
    counts = study.counts
    sizes = [
        (int(own), int(control))
        for rival in study.rivals
        for own, control in zip(counts[rival], counts[study.control], strict=True)
        if own and control
    ]
    if hopeless := sum(not enough_runs(*pair, study.alpha) for pair in sizes):
        which = "any Wilcoxon test" if hopeless == len(sizes) else f"{hopeless} of the {len(sizes)} Wilcoxon tests"
        yield f"Too few runs for {which} to reach significance at {study.alpha:g}; there, = does not mean equal."
    ranked = len(study.ranked_functions)
    if study.rivals and ranked and not enough_functions(len(study.results.labels), ranked, study.alpha):
        yield f"Too few functions for any difference in mean rank to reach significance at {study.alpha:g}."


def _budgets(study: "Study") -> Iterator[str]:
    results = study.results
    usual = BUDGET_PER_DIMENSION * results.dimension
    known = {label: identity["budget"] for label, identity in results.identities.items() if identity["budget"]}
    if known and max(known.values()) > (1 + BUDGET_TOLERANCE) * min(known.values()):
        examples = {budget: label for label, budget in reversed(known.items())}
        listed = ", ".join(f"{label} had {budget:,} evaluations" for budget, label in sorted(examples.items()))
        yield f"Budgets differ, so the comparison is not like for like: {listed}."
    unknown = [label for label in results.labels if label not in known]
    if unknown and results.config["budget"] not in (None, usual):
        yield (
            f"Budgets may differ: the runs here had {results.config['budget']:,} evaluations, but the files of "
            f"{', '.join(unknown)} do not say theirs, and the CEC rule is {usual:,}."
        )


def caveats(study: "Study") -> list[str]:
    return [*unfinished(study), *_coverage(study), *_power(study), *_budgets(study)]
