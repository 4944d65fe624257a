"""The scorecard of the paper's claims, for the terminal."""

import re
from collections.abc import Iterable

import pandas as pd

from ibeta_bench.paper.claims import SECOND_READINGS
from ibeta_bench.paper.rules import COST, FAILS, INFERRED, NOT_RUN, STATED
from ibeta_bench.paper.scorecard import KINDS, READINGS, VERDICTS, by_reading, count, totals
from ibeta_bench.problems.registry import find_suite
from ibeta_bench.problems.suite import RUNS
from ibeta_bench.report.terminal import columns, paragraph
from ibeta_bench.text import listed

_MOST_NAMED = 4


def _verdict(verdict: str, provisional: bool) -> str:
    return f"{verdict} (provisional)" if provisional else verdict


def _total(name: str, table: pd.DataFrame) -> list[str]:
    return [name, *map(str, count(table)), str(table["provisional"].sum())]


def scorecard(claims: pd.DataFrame, means: pd.DataFrame) -> str:
    """Every line."""
    parts = []
    for (suite, algorithm), table in means.groupby(["suite", "algorithm"]):
        rows = [
            [
                f"  F{row.function}",
                f"{row.paper:.2E}",
                *(("", "") if row.verdict == NOT_RUN else (f"{row.found:.2E}", f"{row.z:.1f}")),
                _verdict(row.verdict, row.provisional)
                + ("" if row.has_power or row.verdict == NOT_RUN else ", weak test"),
            ]
            for row in table.itertuples()
        ]
        heading = f"Mean errors of {algorithm} on {find_suite(suite).title} at 30-D"
        parts.append(f"{heading}\n{columns([['', 'Paper', 'Runs', 'z', 'Verdict'], *rows], right=(1, 2, 3))}")
    tables = dict(iter(claims.groupby("experiment", sort=False)))
    for name in (name for name in tables if name not in SECOND_READINGS.values()):
        sides = {"The runs show": name}
        if name in SECOND_READINGS:
            sides = {"With edev": name, "With edev-textbook": SECOND_READINGS[name]}
        rows = [
            [f"{name}: the paper says"],
            *([f"  {row.claim}{' (inferred)' * (row.group == INFERRED)}"] for row in tables[name].itertuples()),
        ]
        for heading, side in sides.items():
            found = ([row.found, _verdict(row.verdict, row.provisional)] for row in tables[side].itertuples())
            rows = [row + more for row, more in zip(rows, [[heading, "Verdict"], *found], strict=True)]
        parts.append(columns(rows))
    readings, overall = by_reading(claims), claims[claims["group"].isin((STATED, INFERRED, COST))]
    counts = [
        ["", *VERDICTS, "provisional"],
        *(_total(name, table) for name, table in overall.groupby("experiment", sort=False)),
        _total("All claims", by_reading(overall)["edev"]),
        *(_total(f"Means of {name}", table) for name, table in means.groupby("algorithm")),
        *(
            _total(f"{group.capitalize()}, with {reading}", table[table["group"] == group])
            for group in reversed(KINDS)
            for reading, table in readings.items()
        ),
    ]
    note = (
        f"Wins/losses are iBetaCOBL's. A verdict from fewer than {RUNS} runs is provisional. The experiments and all "
        "claims are counted without those by group and on escapes, and all claims with edev. The test of a mean would "
        f"notice an error of half its size on {means['has_power'].sum()} of {(means['verdict'] != NOT_RUN).sum()} "
        "means; the others are marked as weak."
    )
    return "\n\n".join([*parts, columns(counts, right=range(1, 6)), paragraph(note)])


def _merged(claims: Iterable[str]) -> str:
    """Those that differ only in their ends are said once."""
    ends: dict[str, list[str]] = {}
    for claim in claims:
        parts = re.fullmatch(r"(.* (?:against|on)) (\S+)", claim)
        ends.setdefault(parts[1] if parts else claim, []).extend([parts[2]] if parts else [])
    shown = {
        start: f"{len(found)} rivals" if len(found) > _MOST_NAMED else ", ".join(found) for start, found in ends.items()
    }
    return "; ".join(f"{start} {end}".strip() for start, end in shown.items())


def summary(claims: pd.DataFrame, means: pd.DataFrame) -> str:
    """One screen: the counts, and what does not hold."""
    failed, wrong = claims[claims["verdict"] == FAILS], means[means["verdict"] == FAILS]
    by_experiment = failed[failed["group"] != COST].groupby("experiment", sort=False)["claim"]
    lines = [f"{name}: {_merged(own)}." for name, own in by_experiment]
    if costs := failed[failed["group"] == COST]["claim"].tolist():
        dearer = listed(list(dict.fromkeys(claim.split()[0] for claim in costs)))
        lines.append(f"Cost: the ratios for {dearer}, which belong to the paper's C++.")
    for (suite, algorithm), own in wrong.groupby(["suite", "algorithm"]):
        lines.append(f"Means of {algorithm} on {find_suite(suite).title}: F{', F'.join(map(str, own['function']))}.")
    notes = [READINGS, "--all gives every claim, with what the runs show."]
    if provisional := claims["provisional"].sum() + means["provisional"].sum():
        notes.insert(0, f"Of these verdicts, {provisional} are provisional, as they rest on fewer than {RUNS} runs.")
    parts = [columns(totals(claims, means), right=range(1, 6)), paragraph(" ".join(notes))]
    if lines:
        parts.append("\n".join(["These claims do not hold:", *(paragraph(line, indent="  ") for line in lines)]))
    return "\n\n".join(parts)
