"""The small tables as text, which the LaTeX, the page and the terminal each set in their own way."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.scores import Score
from ibeta_bench.analysis.study import Study
from ibeta_bench.analysis.sweeps import sweeps
from ibeta_bench.report import wording
from ibeta_bench.report.numbers import probability, scientific
from ibeta_bench.report.wording import Scope
from ibeta_bench.store.naming import budget_tag

_SETTINGS_PER_TABLE = 4
_PARTS = {"score": "Score", "score1": "Score 1", "score2": "Score 2", "se": "SE", "sr": "SR"}


class Table(NamedTuple):
    """The first column holds the algorithms' labels."""

    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    note: str
    texts: Collection[str] = ("Outcome", "x")
    """The other columns that hold text, and not numbers."""


def about(scope: Scope) -> str:
    return f"{wording.subject(scope)} ({wording.extent(scope)})"


def verdict(scope: Scope) -> Table:
    rows = [[line.shown, line.rank, line.tally, line.p_hochberg, line.outcome] for line in wording.standings(scope)]
    rules = wording.sign_rule, wording.friedman_rule, wording.resolution_rule, wording.early_ends
    note = wording.joined(*(rule(scope) for rule in rules))
    header = ["Algorithm", "Mean rank", "+/=/-", "Hochberg p", "Outcome"]
    return Table("summary", f"Over all of {about(scope)}.", header, rows, note)


def by_setting(study: Study) -> Iterator[Table]:
    """Each setting's +/=/- and mean rank, in the order of the verdict."""
    labels = [line.label for line in wording.standings(study)]
    for first in range(0, len(study.comparisons), _SETTINGS_PER_TABLE):
        block = study.comparisons[first : first + _SETTINGS_PER_TABLE]
        cells = [
            {line.label: wording.joined(line.tally, line.rank and f"({line.rank})") for line in wording.standings(each)}
            for each in block
        ]
        yield Table(
            f"settings:{first // _SETTINGS_PER_TABLE + 1}",
            f"+/=/- against {study.control}, with the mean rank in brackets, on {wording.subject(Study(block))}.",
            ["Algorithm", *(each.results.title.replace(" at ", ", ") for each in block)],
            [[wording.marked(study, label), *(column.get(label, "no runs") for column in cells)] for label in labels],
            wording.joined(wording.sign_rule(study), wording.early_ends(study)),
        )


def signed_rank(scope: Scope) -> Table:
    rows = [
        [wording.marked(scope, row.algorithm), f"{row.r_plus:.1f}", f"{row.r_minus:.1f}", probability(row.p)]
        for row in scope.signed_rank.itertuples()
    ]
    caption = f"Signed-rank test against {scope.control} on {about(Study(wording.with_errors(scope)))}."
    note = wording.joined(wording.signed_rank_rule(scope), wording.early_ends(scope))
    return Table("signed-rank", caption, ["Algorithm", "R+", "R-", "p"], rows, note)


def named_by_budget(study: Study, tables_of: Callable[[Study], Iterable[Table]]) -> list[Table]:
    """Return the tables of each budget in turn. With several budgets, a table's name ends with its own."""
    found = []
    for part in study.by_budget:
        budget = part.budget_name
        ending = f":{budget_tag(budget)}" if study.has_several_budgets and budget else ""
        found += [table._replace(name=table.name + ending) for table in tables_of(part)]
    return found


def verdicts(study: Study) -> Iterator[Table]:
    """Yield the verdict over the settings of one budget, and then what each of them contributes."""
    yield verdict(study)
    is_one_of_several_budgets = len(study.comparisons) == 1 and study.budget_name
    if not is_one_of_several_budgets:
        yield from by_setting(study)


def score(study: Study, found: Score) -> Table:
    def shown(part: str, value: float) -> str:
        return scientific(value) if part == "se" else f"{value:.3f}" if "sr" in found.table else f"{value:.1f}"

    table = found.table.sort_values("score", ascending=False, kind="stable")
    scope = Study([each for each in study.comparisons if each.results.suite is found.suite])
    subject = about(scope) if scope.budget_name else wording.subject(scope)
    return Table(
        f"scores:{found.suite.name}",
        f"The competition's score on {subject}. Higher is better.",
        ["Algorithm", *(_PARTS.get(part, f"{part.removeprefix('u_d')}-D") for part in table)],
        [[wording.marked(scope, label), *(shown(*item) for item in row.items())] for label, row in table.iterrows()],
        wording.joined(*found.notes, wording.early_ends(scope)),
    )


def scores(study: Study) -> list[Table]:
    return named_by_budget(study, lambda part: [score(part, found) for found in part.competition_scores])


def signed_ranks(study: Study) -> list[Table]:
    return named_by_budget(study, lambda part: [signed_rank(part)] if len(part.signed_rank) else [])


def friedman(comparison: Comparison) -> Table:
    lines = wording.standings(comparison)
    rows = [[line.shown, line.rank, line.z, line.p, line.p_hochberg, line.outcome, line.tally] for line in lines]
    header = ["Algorithm", "Mean rank", "z", "p", "Hochberg p", "Outcome", "+/=/-"]
    return Table("friedman", f"Mean ranks on {about(comparison)}.", header, rows, verdict(comparison).note)


def groups(comparison: Comparison) -> Table:
    by_group, totals = wording.group_tallies(comparison), wording.tallies(comparison)
    return Table(
        "groups",
        f"+/=/- against {comparison.control} by function group on {about(comparison)}.",
        ["Algorithm", *(group.capitalize() for group in by_group), "All"],
        [
            [wording.marked(comparison, rival), *(group[rival] for group in by_group.values()), totals[rival]]
            for rival in comparison.rivals
        ],
        wording.joined(wording.sign_rule(comparison), wording.early_ends(comparison)),
    )


def _parameter_rows(title: str, table: pd.DataFrame) -> Iterator[list[str]]:
    """Of one algorithm, or of the members of one sweep."""
    for (_, variant), own in table[table["variant"] != "none"].groupby(["part", "variant"], sort=False):
        values = own[own["parameter"] != ""].groupby("parameter", sort=False)["value"].unique()
        texts = (
            f"{name}={each[0] if len(each) == 1 else '{' + ', '.join(each) + '}'}" for name, each in values.items()
        )
        yield [title, variant, ", ".join(texts)]


def settings(comparison: Comparison) -> Iterator[Table]:
    """A sweep is shown once, and so is a variant that all algorithms share with all its parameters."""
    results, by_label = comparison.results, dict(iter(comparison.settings.groupby("algorithm", sort=False)))
    swept = [entry for entry in results.setting.algorithms if entry.swept and entry.label in by_label]
    shown = {label: (label, [label]) for label in by_label}
    for sweep in (each for each in sweeps(swept, results.identities) if each.is_whole):
        first, *others = labels = [each.label for each in sweep.members]
        shown[first] = sweep.title, labels
        for label in others:
            del shown[label]
    blocks = [[*_parameter_rows(title, pd.concat(map(by_label.get, labels)))] for title, labels in shown.values()]
    counts = Counter((variant, text) for block in blocks for _, variant, text in block)
    shared = [
        pair for pair, count in counts.items() if count == len(blocks) > 1 and len(by_label) == len(results.labels)
    ]
    rows = [["All", *pair] for pair in shared] + [
        row for block in blocks for row in block if (row[1], row[2]) not in shared
    ]
    note = "The population size is the initial one."
    if (comparison.settings["parameter"] == "start").any():
        note += " An OBL begins when the share of the budget given as start is spent."
    note += " The settings of imported results are not known." * (len(by_label) < len(results.labels))
    note += " Braces hold the values of a sweep." * bool(swept)
    if rows:
        caption, header = (
            f"Parameter settings on {wording.subject(comparison)}.",
            ["Algorithm", "Variant", "Parameters"],
        )
        yield Table("parameter-settings", caption, header, rows, note, header[1:])
