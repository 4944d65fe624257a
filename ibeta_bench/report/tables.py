"""The small tables as text, which the LaTeX, the page and the terminal each set in their own way."""

from collections.abc import Iterator
from typing import NamedTuple

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.scores import Score
from ibeta_bench.analysis.study import Study
from ibeta_bench.report import wording
from ibeta_bench.report.numbers import probability, scientific
from ibeta_bench.report.wording import Scope

_SETTINGS_PER_TABLE = 4
_PARTS = {"score": "Score", "score1": "Score 1", "score2": "Score 2", "se": "SE", "sr": "SR"}


class Table(NamedTuple):
    """The first column holds the algorithms' labels."""

    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    note: str


def about(scope: Scope) -> str:
    return f"{wording.subject(scope)} ({wording.extent(scope)})"


def verdict(scope: Scope) -> Table:
    rows = [[line.label, line.rank, line.tally, line.p_hochberg, line.outcome] for line in wording.standings(scope)]
    note = wording.joined(wording.sign_rule(scope), wording.friedman_rule(scope), wording.resolution_rule(scope))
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
            [[label, *(column.get(label, "no runs") for column in cells)] for label in labels],
            wording.sign_rule(study),
        )


def signed_rank(scope: Scope) -> Table:
    rows = [
        [row.algorithm, f"{row.r_plus:.1f}", f"{row.r_minus:.1f}", probability(row.p)]
        for row in scope.signed_rank.itertuples()
    ]
    caption = f"Signed-rank test against {scope.control} on {about(Study(wording.with_errors(scope)))}."
    return Table("signed-rank", caption, ["Algorithm", "R+", "R-", "p"], rows, wording.signed_rank_rule(scope))


def score(study: Study, found: Score) -> Table:
    def shown(part: str, value: float) -> str:
        return scientific(value) if part == "se" else f"{value:.3f}" if "sr" in found.table else f"{value:.1f}"

    table = found.table.sort_values("score", ascending=False, kind="stable")
    scope = Study([each for each in study.comparisons if each.results.suite is found.suite])
    return Table(
        f"scores:{found.suite.name}",
        f"The competition's score on {wording.subject(scope)}. Higher is better.",
        ["Algorithm", *(_PARTS.get(part, f"{part.removeprefix('u_d')}-D") for part in table)],
        [[label, *(shown(*item) for item in row.items())] for label, row in table.iterrows()],
        wording.joined(*found.notes),
    )


def scores(study: Study) -> list[Table]:
    return [score(study, found) for found in study.competition_scores]


def friedman(comparison: Comparison) -> Table:
    lines = wording.standings(comparison)
    rows = [[line.label, line.rank, line.z, line.p, line.p_hochberg, line.outcome, line.tally] for line in lines]
    header = ["Algorithm", "Mean rank", "z", "p", "Hochberg p", "Outcome", "+/=/-"]
    return Table("friedman", f"Mean ranks on {about(comparison)}.", header, rows, verdict(comparison).note)


def groups(comparison: Comparison) -> Table:
    by_group, totals = wording.group_tallies(comparison), wording.tallies(comparison)
    return Table(
        "groups",
        f"+/=/- against {comparison.control} by function group on {about(comparison)}.",
        ["Algorithm", *(group.capitalize() for group in by_group), "All"],
        [[rival, *(group[rival] for group in by_group.values()), totals[rival]] for rival in comparison.rivals],
        wording.sign_rule(comparison),
    )
